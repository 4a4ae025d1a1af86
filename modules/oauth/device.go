package oauth

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"time"
	"unicode"

	"github.com/gofiber/fiber/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

const deviceLife = 10 * time.Minute

type deviceAnswer struct {
	DeviceCode string `json:"device_code"`
	UserCode   string `json:"user_code"`
	Page       string `json:"verification_uri"`
	FilledPage string `json:"verification_uri_complete"`
	ExpiresIn  int    `json:"expires_in"`
	Interval   int    `json:"interval"`
}

func (p protocol) device(c *fiber.Ctx, asker client, given params) error {
	if !asker.byOperator {
		return errNoDevices
	}
	asked, err := p.issuer.readAsk(given)
	if err != nil {
		return err
	}
	if err := p.count(c, beginnings); err != nil {
		return err
	}
	secret, hash := token.NewSecret()
	r := request{hash: hash, app: asker.app, ask: asked}
	for inserted := false; !inserted; { // Fewer than one code in a million is taken.
		r.userCode = newUserCode()
		if inserted, err = (requestStore{p.db}).insert(c.UserContext(), r, deviceLife); err != nil {
			return err
		}
	}
	page := p.issuer.pages + devicePage
	return server.JSON(c, deviceAnswer{
		DeviceCode: secret, UserCode: r.shownCode(), Page: page, FilledPage: page + "#code=" + r.shownCode(),
		ExpiresIn: int(deviceLife.Seconds()), Interval: int(pollInterval.Seconds()),
	})
}

func newUserCode() string {
	var code []rune
	for len(code) < userCodeLength {
		for _, letter := range rand.Text() { // Base32 has each of the letters, and all equally often.
			if strings.ContainsRune(userCodeLetters, letter) {
				code = append(code, letter)
			}
		}
	}
	return string(code[:userCodeLength])
}

// typedCode is a user code as it is stored, whatever case, width, spaces and dashes it was typed with.
func typedCode(typed string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToUpper(r)
		}
		return -1
	}, norm.NFKC.String(typed))
}

// poll answers a device. Approval replaces its request with a grant, so the request is looked for first.
func (p protocol) poll(ctx context.Context, asker client, deviceCode string, isBasic bool) error {
	state, err := requestStore{p.db}.poll(ctx, token.HashSecret(deviceCode), asker.id, isBasic)
	switch {
	case errors.Is(err, errNoRequest):
		return nil
	case err != nil:
		return err
	case state.isDenied:
		return errDenied
	case state.hasExpired:
		return errDeviceExpired
	case state.isEarly:
		return errSlowDown
	default:
		return errPending
	}
}
