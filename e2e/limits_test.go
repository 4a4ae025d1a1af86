package e2e

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

var behindProxy = rig.Env{"TRUSTED_PROXIES": "127.0.0.1, 10.0.0.0/8"}

func signInFrom(s *rig.Server, forwardedFor, email, password string) rig.Response {
	return s.Post("/auth/signin", login(email, password), "X-Forwarded-For: "+forwardedFor)
}

func TestGuessingIsLimitedAcrossReplicasAndLocksOutOnlyTheGuesser(t *testing.T) {
	one := start(t, behindProxy)
	two := one.Replica(nil)
	one.SignUp(annEmail)
	for i, s := range []*rig.Server{one, two, one, two, one} {
		// What is left of the client's own address is its own claim, and a /64 is one address.
		signInFrom(s, fmt.Sprintf("198.51.100.%d, 2001:db8::%d, 10.0.0.1", i, i+1), annEmail, "wrong password").Is(401)
	}
	refusal := signInFrom(two, "[2001:db8::99]:4711", annEmail, rig.Password).Fails(429, "RATE_LIMITED")
	assert.Contains(t, refusal.Text("error.message"), "5 in 60 seconds")
	signInFrom(two, "2001:db8::99", bobEmail, "wrong password").Is(401)
	signInFrom(two, "2001:db8:0:1::1", annEmail, rig.Password).Is(200)

	one.DB.Must(t, `UPDATE rate_limits SET resets_at = resets_at - interval '1 minute'`)
	signInFrom(two, "2001:db8::99", annEmail, rig.Password).Is(200)
}

func TestAnUntrustedPeerCannotChooseItsAddress(t *testing.T) {
	s := start(t)
	for i := range 5 {
		signInFrom(s, fmt.Sprintf("198.51.100.%d", i), annEmail, "wrong password").Is(401)
	}
	_, err := s.Client().Auth.SignIn(t.Context(), annEmail, "wrong password")
	var refusal *sdk.Error
	require.ErrorAs(t, err, &refusal)
	assert.Equal(t, 429, refusal.Status)
	assert.InDelta(t, time.Minute, refusal.RetryAfter, float64(30*time.Second))
	assert.Contains(t, s.Log.String(), refusal.RequestID)
}

func TestABurstOfGuessesIsStoppedAndABurstOfSignInsIsNot(t *testing.T) {
	s := start(t, rig.Env{"BCRYPT_COST": "6"})
	s.SignUp(annEmail)
	burst := func(n int, password string) map[int]int {
		return rig.Tally(rig.Parallel(n, func(int) int { return s.Post("/auth/signin", login(annEmail, password)).Status }))
	}
	assert.Equal(t, map[int]int{200: 8}, burst(8, rig.Password))
	assert.Equal(t, map[int]int{401: 5, 429: 15}, burst(20, "wrong password"))
}

func TestPasswordConfirmationsCountAsGuesses(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for range 2 {
		require.ErrorIs(t, ann.Auth.ChangePassword(t.Context(), "wrong", newPassword), sdk.ErrWrongPassword)
		require.ErrorIs(t, ann.Users.Delete(t.Context(), "wrong"), sdk.ErrWrongPassword)
	}
	s.Post("/auth/signin", login(annEmail, "wrong password")).Is(401)
	require.ErrorIs(t, ann.Auth.ChangeEmail(t.Context(), rig.Password, bobEmail), sdk.ErrRateLimited)
}

func TestOneAddressHasALimitOnGuessesSignUpsAndMail(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		path          string
		limit, status int
	}{{"/auth/signin", 60, 401}, {"/auth/signup", 120, 201}, {"/auth/forgot-password", 120, 202}} {
		t.Run(c.path, func(t *testing.T) {
			s := start(t)
			s.Mail.Down.Store(true)
			for i := range c.limit {
				s.Post(c.path, login(fmt.Sprintf("user%d@example.com", i), rig.Password)).Is(c.status)
			}
			s.Post(c.path, login(annEmail, rig.Password)).Fails(429, "RATE_LIMITED")
			s.Replica(rig.Env{"RATE_LIMIT": "off"}).Post(c.path, login(annEmail, rig.Password)).Is(c.status)
		})
	}
}

func TestMailsPastFiveAnHourAreDroppedWithTheSameAnswer(t *testing.T) {
	s := start(t)
	for range 6 {
		s.Post("/auth/resend-verification", rig.Object{"email": annEmail}).Is(202) // Before the account exists.
	}
	s.SignUp(annEmail)
	for range 7 {
		s.Post("/auth/forgot-password", rig.Object{"email": annEmail}).Is(202)
	}
	assert.Equal(t, map[string]int{annEmail + ": Verify your email": 1, annEmail + ": Reset your password": 5}, rig.Tally(s.Mail.Unread(s.DB)))
}
