package oauth

import (
	"bytes"
	"context"
	"encoding/base64"
	"regexp"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

var verifierForm = regexp.MustCompile(`^[\w.~-]{43,128}$`)

func (p protocol) token(c *fiber.Ctx, asker client, given params) (err error) {
	ctx := c.UserContext()
	var e exchange
	switch given.get("grant_type") {
	case codeGrant:
		e, err = p.forCode(ctx, given)
	case deviceGrant:
		e, err = p.forDevice(ctx, asker, given, c.Get(fiber.HeaderAuthorization) != "")
	case refreshGrant:
		e, err = p.forRefresh(ctx, given, c.Get("Idempotency-Key"))
	case "":
		_, err = given.require("grant_type")
	default:
		err = errGrantType
	}
	if err != nil {
		return err
	}
	if e.grant.app.id != asker.id {
		return errGrant
	}
	issued := tokens{access: newSecret(accessPrefix), refresh: e.next}
	if issued.scopes, err = p.narrow(e.grant, given); err != nil {
		return err
	}
	if err := p.grants.renew(ctx, e, issued); err != nil {
		return err
	}
	c.Set(fiber.HeaderPragma, "no-cache")
	return server.JSON(c, struct {
		Access    string       `json:"access_token"`
		Type      string       `json:"token_type"`
		ExpiresIn int          `json:"expires_in"`
		Refresh   refreshToken `json:"refresh_token"`
		Scope     string       `json:"scope"`
	}{issued.access, "Bearer", int(accessLife.Seconds()), issued.refresh, strings.Join(issued.scopes, " ")})
}

// forCode leaves the grant alone unless the verifier is right. So someone who has only seen a code can neither use it nor spoil it.
func (p protocol) forCode(ctx context.Context, given params) (exchange, error) {
	code, err := given.require("code")
	if err != nil {
		return exchange{}, err
	}
	verifier, redirectURI := given.get("code_verifier"), given.get("redirect_uri")
	switch g, err := (grantStore{p.db}).byCode(ctx, code); {
	case err != nil:
		return exchange{}, err
	case !verifierForm.MatchString(verifier) || base64.RawURLEncoding.EncodeToString(token.HashSecret(verifier)) != g.challenge:
		return exchange{}, errGrant.Saying("code_verifier must have 43 to 128 characters, and match the code_challenge")
	case redirectURI != "" && redirectURI != g.redirectURI: // OAuth 2.1 lets it be left out, since PKCE does its job.
		return exchange{}, errGrant.Saying("redirect_uri is not the one that the code was sent to")
	default:
		return firstExchange(g), nil
	}
}

func (p protocol) forDevice(ctx context.Context, asker client, given params, isBasic bool) (exchange, error) {
	if !asker.byOperator {
		return exchange{}, errNoDevices
	}
	code, err := given.require("device_code")
	if err != nil {
		return exchange{}, err
	}
	if err := p.poll(ctx, asker, code, isBasic); err != nil {
		return exchange{}, err
	}
	g, err := grantStore{p.db}.byCode(ctx, code)
	if err == nil && g.challenge != "" { // It is a browser's code, which must not get past PKCE this way.
		err = errGrant
	}
	return firstExchange(g), err
}

func firstExchange(g grant) exchange {
	return exchange{grant: g, next: firstRefreshToken(), isUnspent: func(now grant) bool { return now.refreshHash == nil }}
}

func (p protocol) forRefresh(ctx context.Context, given params, retryKey string) (exchange, error) {
	secret, err := given.require("refresh_token")
	if err != nil {
		return exchange{}, err
	}
	presented := refreshToken(secret)
	next := presented.next(retryKey)
	g, err := grantStore{p.db}.byFamily(ctx, presented)
	return exchange{grant: g, next: next, isUnspent: func(now grant) bool {
		return bytes.Equal(now.refreshHash, presented.hash()) || bytes.Equal(now.refreshHash, next.hash())
	}}, err
}

// narrow returns the scopes of the new access token. A client may ask for fewer than its grant has, and for nothing else.
func (p protocol) narrow(g grant, given params) ([]string, error) {
	if address := given.get("resource"); address != "" {
		if resource, err := p.issuer.resourceAt(address); err != nil || resource.Path != g.resource {
			return nil, errTarget.Saying("This grant is only for the resource " + p.issuer.addressOf(g.resource))
		}
	}
	asked := given.scopes()
	if len(asked) == 0 {
		return g.scopes, nil
	}
	meant := p.issuer.meant(asked, p.issuer.resourceOf(g.resource))
	kept := slices.DeleteFunc(slices.Clone(g.scopes), func(name string) bool { return !slices.Contains(meant, name) })
	widens := func(name string) bool { return slices.Contains(meant, name) && !slices.Contains(kept, name) }
	if len(kept) == 0 || slices.ContainsFunc(asked, widens) {
		return nil, errScope.Saying("This grant has only the scopes " + strings.Join(g.scopes, " "))
	}
	return kept, nil
}
