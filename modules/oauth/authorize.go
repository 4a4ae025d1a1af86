package oauth

import (
	"fmt"
	"net/url"
	"regexp"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

const (
	// requestLife leaves time to sign up first.
	requestLife = 30 * time.Minute
	maxState    = 2000
)

var (
	beginnings    = ratelimit.Limit{Name: "requests to connect an app from this address", Max: 200, Window: 10 * time.Minute}
	challengeForm = regexp.MustCompile(`^[\w-]{43}$`)
)

// authorize sends a person on to the consent page.
func (p protocol) authorize(c *fiber.Ctx) error {
	given, err := parseParams(c.Request().URI().QueryString())
	if err != nil {
		return err
	}
	id, err := given.require("client_id")
	if err != nil {
		return err
	}
	if err := p.count(c, beginnings); err != nil { // Before a document is fetched.
		return err
	}
	asker, err := p.clients.describe(c.UserContext(), id)
	if err != nil {
		return err
	}
	r := request{app: asker.app, state: given.exact("state")}
	if r.redirectURI, err = asker.redirectFor(given.get("redirect_uri")); err != nil {
		return err
	}
	if len(r.state) > maxState {
		return errRequest.Saying(fmt.Sprintf("state must have at most %d bytes", maxState))
	}
	if r.challenge, err = readChallenge(given); err == nil {
		r.ask, err = p.issuer.readAsk(given)
	}
	switch {
	case err != nil && asker.byOperator:
		return c.Redirect(p.issuer.answer(r, errorValues(fault.From(err))))
	case err != nil: // Anyone can register an address. To redirect there unasked would lend it this server's name.
		return err
	}
	secret, hash := token.NewSecret()
	r.hash = hash
	if _, err := (requestStore{p.db}).insert(c.UserContext(), r, requestLife); err != nil {
		return err
	}
	return c.Redirect(p.issuer.pages + consentPage + "#request=" + secret)
}

// readChallenge checks that the client asks for a code, with PKCE.
func readChallenge(given params) (string, error) {
	switch challenge := given.get("code_challenge"); {
	case given.get("response_type") != "code":
		return "", errResponseType
	case given.get("response_mode") != "" && given.get("response_mode") != "query":
		return "", errRequest.Saying("response_mode must be query")
	case challenge == "" || given.get("code_challenge_method") != "S256":
		return "", errRequest.Saying("PKCE is required: send code_challenge, with code_challenge_method=S256")
	case !challengeForm.MatchString(challenge):
		return "", errRequest.Saying("code_challenge must be a SHA-256 hash in base64url, with no padding")
	default:
		return challenge, nil
	}
}

func errorValues(failure *fault.Error) url.Values {
	return url.Values{"error": {codeOf(failure)}, "error_description": {failure.Message}}
}
