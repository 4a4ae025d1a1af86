package reminders

import (
	"encoding/base64"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/seal"
)

// unsubscribePath is a page, and for a POST the one click of RFC 8058.
const unsubscribePath = "/unsubscribe"

var errBadToken = fault.New(fault.Invalid, "INVALID_TOKEN", "This link no longer works: turn the messages off on the Account page")

// unsubscribing makes and reads the links in mails. A token is an account and a topic, sealed under JWT_SECRET, so none is stored.
type unsubscribing struct {
	keys           *seal.Keys
	page, oneClick string
}

func newUnsubscribing(cfg config.Config, modules module.Set) (*unsubscribing, error) {
	keys, err := seal.New(cfg.JWTSecret, cfg.JWTPreviousSecrets...)
	own := cfg.PublicURL.String() + unsubscribePath
	u := &unsubscribing{keys: keys, page: own, oneClick: own}
	if !slices.ContainsFunc(modules, func(m module.Module) bool { return m.Name() == "web" }) {
		u.page = cfg.Link(unsubscribePath)
	}
	return u, err
}

func (u *unsubscribing) linksFor(account uuid.UUID, t topic) letters.Unsubscribe {
	token := base64.RawURLEncoding.EncodeToString(u.keys.Seal(append(account[:], t...), unsubscribePath))
	return letters.Unsubscribe{Page: u.page + "#token=" + token, OneClick: u.oneClick + "?token=" + token}
}

func (u *unsubscribing) read(token string) (account uuid.UUID, t topic, err error) {
	sealed, err := base64.RawURLEncoding.DecodeString(token)
	if err != nil {
		return account, t, errBadToken
	}
	opened, err := u.keys.Open(sealed, unsubscribePath)
	if err != nil {
		return account, t, errBadToken
	}
	return uuid.UUID(opened[:len(account)]), topic(opened[len(account):]), nil
}
