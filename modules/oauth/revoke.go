package oauth

import (
	"errors"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
)

// revoke ends the whole grant, for either kind of token. One that is unknown is no error, as RFC 7009 says.
func (p protocol) revoke(c *fiber.Ctx, asker client, given params) error {
	ctx := c.UserContext()
	secret, err := given.require("token")
	if err != nil {
		return err
	}
	var g grant
	if strings.HasPrefix(secret, accessPrefix) {
		g, _, err = p.grants.byAccessToken(ctx, token.HashSecret(secret))
	} else {
		g, err = grantStore{p.db}.byFamily(ctx, refreshToken(secret))
	}
	if err == nil && g.app.id != asker.id {
		return errGrant.Saying("The token is another client's")
	}
	if err == nil {
		err = p.grants.disconnect(ctx, g.owner.ID, g.id)
	}
	if errors.Is(err, errGrant) || errors.Is(err, fault.ErrNotFound) {
		return nil
	}
	return err
}
