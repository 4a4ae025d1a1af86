package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// contract is how one API registers, signs in and refuses.
type contract struct {
	name, register, login string
	token                 string // Where a sign-in's answer has it.
	message               string // Where a refusal has it.
	invalid, taken        int
	shortest, longest     int
}

var contracts = []contract{
	{"native", "/auth/signup", "/auth/signin", "data.token", "error.message", 400, 409, 6, 127},
	{"v1", "/v1/auth/register", "/v1/auth/login", "accessToken", "error.message", 400, 409, 8, 128},
	{"fastapi", "/api/auth/register", "/api/auth/login", "access_token", "detail", 422, 400, 8, 128},
	{"express", "/users/register", "/users/login", "token", "message", 400, 409, 6, 128},
	{"accounts", "/api/users/signup", "/api/users/login", "token", "error.message", 400, 409, 8, 128},
}

var protectedRoutes = []string{"/auth/me", "/users/me", "/v1/users/me", "/api/users/me", "/tasks", "/api/tasks"}

// expressBody registers in every contract, since the others ignore fullname.
func expressBody(email, password string) rig.Object {
	return rig.Object{"email": email, "password": password, "fullname": rig.Object{"firstname": "Mary Ann", "lastname": "van Dam"}}
}

func (c contract) email() string { return c.name + "@example.com" }

// refuses requires a status in the contract's own error form, which the OpenAPI check pins exactly.
func (c contract) refuses(t *testing.T, r rig.Response, status int) {
	t.Helper()
	assert.NotEmpty(t, r.Is(status).Text(c.message), "%s: %s", c.name, r.Body)
}

func TestEveryTokenWorksOnEveryRouteUntilItIsRevoked(t *testing.T) {
	s := start(t)
	for _, through := range contracts {
		email := through.email()
		s.Post(through.register, expressBody(email, rig.Password)).Is(201)
		add(t, s.SignIn(email), sdk.NewTask{Title: "task of " + email})
		var bearers []string
		for _, c := range contracts {
			bearers = append(bearers, rig.Bearer(s.Post(c.login, login(email, rig.Password)).Is(200).Text(c.token)))
		}
		for _, bearer := range bearers {
			for _, path := range protectedRoutes {
				assert.Contains(t, s.Get(path, bearer).Is(200).Body, email, path)
			}
		}
		reset(s, resetToken(t, s, email)).Is(204)
		for _, bearer := range bearers {
			for _, path := range protectedRoutes {
				s.Get(path, bearer).Is(401)
			}
		}
	}
}

func TestEachContractHasItsOwnPasswordLengths(t *testing.T) {
	s := start(t)
	for _, c := range contracts {
		for length, status := range map[int]int{c.shortest - 1: c.invalid, c.shortest: 201, c.longest: 201, c.longest + 1: c.invalid} {
			email := fmt.Sprint(length, c.email())
			s.Post(c.register, expressBody(email, letters(length))).Is(status)
			if status == 201 {
				s.Post(c.login, login(email, letters(length))).Is(200)
				c.refuses(t, s.Post(c.login, login(email, letters(length-1)+"b")), 401)
			}
		}
	}
}

func TestEachContractRefusesInItsOwnForm(t *testing.T) {
	s := start(t)
	for _, c := range contracts {
		for _, path := range []string{c.register, c.login} {
			for _, body := range []string{"", "[]", `{"email":`, "{\"email\":\"\xff\"}", `{"email":1,"password":{},"fullname":[]}`} {
				s.Send("POST", path, body).Is(c.invalid)
			}
			c.refuses(t, s.Send("POST", path, letters(2<<20)), 413)
			c.refuses(t, s.Get(path), 405)
		}
		statuses := rig.Parallel(6, func(int) int { return s.Post(c.register, expressBody(c.email(), rig.Password)).Status })
		assert.Equal(t, map[int]int{201: 1, c.taken: 5}, rig.Tally(statuses), c.name)
	}
	assert.Equal(t, len(contracts), s.DB.Count(t, "users"))
}

func TestFailedSignInsCountAgainstOneLimit(t *testing.T) {
	s := start(t)
	s.SignUp(annEmail)
	for _, c := range contracts {
		s.Post(c.login, login(annEmail, "wrong password")).Is(401)
	}
	for _, c := range contracts {
		refusal := s.Post(c.login, login(annEmail, rig.Password))
		c.refuses(t, refusal, 429)
		assert.NotEmpty(t, refusal.Header.Get("Retry-After"))
	}
}

func TestTheAccountSettingsHoldInEveryContract(t *testing.T) {
	strict := start(t, rig.Env{"REQUIRE_VERIFIED_EMAIL": "true", "PASSWORD_MIN_LENGTH": "12"})
	closed := strict.Replica(rig.Env{"ALLOW_SIGNUP": "false"})
	for _, c := range contracts {
		email, password := c.email(), letters(12)
		c.refuses(t, closed.Post(c.register, expressBody(email, password)), 403)
		assert.Contains(t, strict.Post(c.register, expressBody(email, letters(11))).Is(c.invalid).Body, "at least 12")
		assert.Empty(t, strict.Post(c.register, expressBody(email, password)).Is(201).Text(c.token))
		c.refuses(t, strict.Post(c.login, login(email, password)), 403)

		verify(strict, strict.Mail.Take(email, "Verify").Token()).Is(200)
		closed.Post(c.login, login(email, password)).Is(200)
		strict.DB.Must(t, `UPDATE users SET is_active = false`)
		c.refuses(t, strict.Post(c.login, login(email, password)), 403)
	}
	for _, path := range []string{"/auth/reset-password", "/api/users/reset-password"} {
		strict.Post(path, rig.Object{"token": "any", "password": letters(11)}).Invalid("password")
	}
}

func TestAOneSecondTokenIsRefusedAfterIt(t *testing.T) {
	s := start(t, rig.Env{"JWT_EXPIRY_HOURS": "0.000278"})
	s.SignUp(annEmail)
	for _, c := range contracts {
		token := s.Post(c.login, login(annEmail, rig.Password)).Is(200).Text(c.token)
		payload := payloadOf(t, token)
		assert.EqualValues(t, 1, payload.Get("exp").Int()-payload.Get("iat").Int())
		time.Sleep(time.Until(time.Unix(payload.Get("exp").Int(), 0)))
		assert.Contains(t, s.Get("/tasks", rig.Bearer(token)).Is(401).Body, "expired")
	}
}

func TestDisablingCompatRemovesOnlyItsRoutes(t *testing.T) {
	with := start(t)
	without := with.Replica(rig.Env{"DISABLE_MODULES": "compat, Web"})
	without.SignUp(annEmail)
	for _, c := range contracts[1:] {
		without.Post(c.login, login(annEmail, rig.Password)).Fails(404, "NOT_FOUND")
		without.Get("/users/me", rig.Bearer(with.Post(c.login, login(annEmail, rig.Password)).Text(c.token))).Is(200)
	}
	without.Get("/login").Is(404)
	require.NotContains(t, strings.ToLower(without.Get("/openapi.json").Is(200).Body), "compatible")
}
