package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestSignUpGivesAGrantAndSignInGivesAnother(t *testing.T) {
	s := start(t)
	up := s.Post("/auth/signup", rig.Object{"email": annEmail, "password": rig.Password, "name": " Ann ", "role": "admin", "emailVerified": true}).Is(201)
	assert.Equal(t, "Ann", up.Text("data.user.name"))
	assert.Equal(t, "user", up.Text("data.user.role"))
	assert.False(t, up.At("data.user.emailVerified").Bool())
	assert.Equal(t, "null", up.At("data.user.lastLoginAt").Raw)

	payload := payloadOf(t, up.Text("data.token"))
	assert.Equal(t, "email exp iat role sub", rig.KeysOf(payload))
	assert.Equal(t, up.Text("data.user.id"), payload.Get("sub").String())
	assert.EqualValues(t, 86400, payload.Get("exp").Int()-payload.Get("iat").Int())
	assert.Equal(t, payload.Get("exp").Int(), up.At("data.expiresAt").Time().Unix())

	ann := s.SignIn(annEmail)
	assert.WithinDuration(t, time.Now(), ann.LastLoginAt, time.Minute)
	for _, me := range []func() (sdk.User, error){
		func() (sdk.User, error) { return ann.Auth.Me(t.Context()) },
		func() (sdk.User, error) { return ann.Users.Me(t.Context()) },
	} {
		user, err := me()
		require.NoError(t, err)
		assert.Equal(t, ann.User, user)
	}
}

func TestEverySpellingOfAnEmailIsOneAccount(t *testing.T) {
	s := start(t)
	for stored, typed := range map[string]string{
		annEmail:               " Ann@Example.COM ",
		"o'neil+x@example.com": "o'neil+x@example.com",
		"ann@bücher.example":   "Ann@xn--bcher-kva.example",
		"bob@bücher.example":   "bob@bu\u0308cher.example",
	} {
		assert.Equal(t, stored, s.SignUp(typed).Email)
		s.SignIn(stored)
		s.Post("/auth/signup", login(stored, rig.Password)).Fails(409, "USER_ALREADY_EXISTS")
		s.Post("/auth/forgot-password", rig.Object{"email": stored}).Is(202)
		s.Mail.Take(strings.Replace(stored, "bücher", "xn--bcher-kva", 1), "Reset")
	}
}

func TestABadSignUpNamesEveryProblemAndStoresNothing(t *testing.T) {
	s := start(t)
	for _, email := range []string{"Ann <ann@example.com>", "ann@localhost", "ann\n@example.com", "a\x00@example.com", letters(244) + "@example.com"} {
		s.Post("/auth/signup", login(email, rig.Password)).Invalid("email")
	}
	for _, password := range []string{letters(5), letters(128), "secret\x00"} {
		s.Post("/auth/signup", login(annEmail, password)).Invalid("password")
		s.Post("/auth/signin", login(annEmail, password)).Invalid("password")
	}
	s.Post("/auth/signup", rig.Object{"email": 1, "name": letters(256)}).Invalid("email", "password", "name")
	assert.Zero(t, s.DB.Count(t, "users"))

	s.Post("/auth/signup", rig.Object{"email": letters(243) + "@example.com", "password": letters(127), "name": letters(255)}).Is(201)
	s.Post("/auth/signup", login(annEmail, letters(6))).Is(201)
}

func TestEveryByteOfAPasswordCounts(t *testing.T) {
	s := start(t)
	for i, c := range []struct {
		chosen, typed string
		status        int
	}{
		{letters(72), letters(73), 401},
		{letters(73), letters(72), 401},
		{strings.Repeat("密", 100), strings.Repeat("密", 99) + "码", 401},
		{strings.Repeat("\u00e9", 127), strings.Repeat("e\u0301", 127), 200},
		{strings.Repeat("\u0958", 127), strings.Repeat("\u0958", 126), 401},
		{" padded ", "padded", 401},
		{"caf\u00e9 au lait", "cafe\u0301 au lait", 200},
	} {
		email := fmt.Sprintf("user%d@example.com", i)
		s.Post("/auth/signup", login(email, c.chosen)).Is(201)
		s.Post("/auth/signin", login(email, c.chosen)).Is(200)
		s.Post("/auth/signin", login(email, c.typed)).Is(c.status)
	}
}

func TestParallelSignUpsMakeOneAccount(t *testing.T) {
	s := start(t)
	statuses := rig.Parallel(10, func(int) int { return s.Post("/auth/signup", login(annEmail, rig.Password)).Status })
	assert.Equal(t, map[int]int{201: 1, 409: 9}, rig.Tally(statuses))
}

func TestKnownAndUnknownEmailsGetTheSameAnswers(t *testing.T) {
	s := start(t)
	s.SignUp(annEmail)
	for path, status := range map[string]int{"/auth/signin": 401, "/auth/forgot-password": 202, "/auth/resend-verification": 202} {
		known := s.Post(path, login(annEmail, "wrong password")).Is(status)
		assert.Equal(t, known.Body, s.Post(path, login(bobEmail, "wrong password")).Is(status).Body)
	}
	assert.NotContains(t, strings.Join(s.Mail.Unread(s.DB), " "), bobEmail)
}

func TestAnImportedWeakHashIsUpgradedAtSignIn(t *testing.T) {
	s := start(t, rig.Env{"BCRYPT_COST": "5"})
	s.SignUp(annEmail)
	weak, err := bcrypt.GenerateFromPassword([]byte(rig.Password), 4)
	require.NoError(t, err)
	s.DB.Must(t, `UPDATE users SET password_hash = $1`, "$2y"+string(weak[3:]))

	statuses := rig.Parallel(4, func(int) int { return s.Post("/auth/signin", login(annEmail, rig.Password)).Status })
	assert.Equal(t, map[int]int{200: 4}, rig.Tally(statuses), "one upgrade must not fail the others")
	assert.Equal(t, "$2a$05$", rig.Value[string](t, s.DB, `SELECT left(password_hash, 7) FROM users`))
	s.SignIn(annEmail)
}

func TestWithRequiredVerificationTheLinkComesBeforeASession(t *testing.T) {
	s := start(t, rig.Env{"REQUIRE_VERIFIED_EMAIL": "true"})
	up := s.Post("/auth/signup", login(annEmail, rig.Password)).Is(201)
	assert.Equal(t, "[null,null,null]", up.At("data.[token,expiresAt,refreshToken]").Raw)
	s.Post("/auth/signin", login(annEmail, "wrong password")).Fails(401, "INVALID_CREDENTIALS")
	s.Post("/auth/signin", login(annEmail, rig.Password)).Fails(403, "EMAIL_NOT_VERIFIED")

	s.Post("/auth/verify-email", rig.Object{"token": s.Mail.Take(annEmail, "Verify").Token()}).Is(200)
	assert.True(t, s.SignIn(annEmail).EmailVerified)
}

func TestAProfilePatchSetsOnlyTheName(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	user, err := ann.Users.Update(t.Context(), sdk.UserPatch{Name: sdk.Set("Ann")})
	require.NoError(t, err)
	assert.Equal(t, "Ann", user.Name)

	blank := s.Patch("/users/me", rig.Object{"name": "  ", "role": "admin", "email": bobEmail}, ann.Bearer()).Is(200)
	assert.Equal(t, `[null,"user","ann@example.com"]`, blank.At("data.[name,role,email]").Raw)
	_, err = ann.Users.Update(t.Context(), sdk.UserPatch{Name: sdk.Null[string]()})
	require.NoError(t, err)
	s.Patch("/users/me", rig.Object{}, ann.Bearer()).Invalid("body")
	s.Patch("/users/me", rig.Object{"name": "a\x00"}, ann.Bearer()).Invalid("name")

	s.DB.Must(t, `DELETE FROM users`)
	s.Get("/users/me", ann.Bearer()).Fails(404, "NOT_FOUND")
	s.Post("/tasks", rig.Object{"title": "x"}, ann.Bearer()).Fails(401, "UNAUTHORIZED")
}
