package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

const newPassword = "a new pass phrase"

func verify(s *rig.Server, token string) rig.Response {
	return s.Post("/auth/verify-email", rig.Object{"token": token})
}

func reset(s *rig.Server, token string) rig.Response {
	return s.Post("/auth/reset-password", rig.Object{"token": token, "password": newPassword})
}

func TestAVerificationLinkSurvivesAScannerAndWorksOnce(t *testing.T) {
	s := start(t, rig.Env{"PUBLIC_URL": "https://errand.example.org/"})
	s.Post("/auth/signup", rig.Object{"email": annEmail, "password": rig.Password, "name": "<img src=x>"}, "X-Forwarded-Host: evil.test").Is(201)
	mail := s.Mail.Take(annEmail, "Verify")
	path, ok := strings.CutPrefix(mail.Link(), "https://errand.example.org")
	require.True(t, ok, mail.Link())
	assert.Equal(t, "/verify-email#token="+mail.Token(), path)
	assert.Contains(t, mail.HTML, `href="`+mail.Link()+`"`)
	assert.NotContains(t, mail.HTML, "<img")

	s.Get(path).Is(200)
	reset(s, mail.Token()).Fails(400, "INVALID_TOKEN")
	statuses := rig.Parallel(8, func(int) int { return verify(s, mail.Token()+"\n").Status })
	assert.Equal(t, map[int]int{200: 1, 400: 7}, rig.Tally(statuses))
	ann := s.SignIn(annEmail)
	assert.True(t, ann.EmailVerified)

	require.NoError(t, ann.Auth.ResendVerification(t.Context(), annEmail))
	assert.Empty(t, s.Mail.Unread(s.DB), "a verified address needs no link")
}

func TestAResetLinkWorksOnceAndVerifiesTheEmail(t *testing.T) {
	s := start(t)
	s.SignUp(annEmail)
	earlier, token := resetToken(t, s, annEmail), resetToken(t, s, annEmail)
	verify(s, token).Fails(400, "INVALID_TOKEN")
	s.Post("/auth/reset-password", rig.Object{"token": token, "password": "short"}).Invalid("password")

	assert.Equal(t, map[int]int{204: 1, 400: 7}, rig.Tally(rig.Parallel(8, func(int) int { return reset(s, token).Status })))
	reset(s, earlier).Fails(400, "INVALID_TOKEN")
	s.Post("/auth/signin", login(annEmail, rig.Password)).Is(401)
	assert.True(t, s.Post("/auth/signin", login(annEmail, newPassword)).Is(200).At("data.user.emailVerified").Bool())
}

func TestLinksExpire(t *testing.T) {
	s := start(t)
	s.SignUp(annEmail)
	verification, resetting := s.Mail.Take(annEmail, "Verify").Token(), resetToken(t, s, annEmail)
	minutesLeft := `SELECT array_agg(ceil(extract(epoch FROM expires_at - now()) / 60)::int ORDER BY expires_at) FROM auth_mail`
	assert.Equal(t, []int{60, 24 * 60}, rig.Value[[]int](t, s.DB, minutesLeft))

	s.DB.Must(t, `UPDATE auth_mail SET expires_at = now()`)
	verify(s, verification).Fails(400, "INVALID_TOKEN")
	reset(s, resetting).Fails(400, "INVALID_TOKEN")
	require.NoError(t, s.Client().Auth.ResendVerification(t.Context(), annEmail))
	user, err := s.Client().Auth.VerifyEmail(t.Context(), s.Mail.Take(annEmail, "Verify").Token())
	require.NoError(t, err)
	assert.True(t, user.EmailVerified)
}

func TestNoSessionFromTheOldPasswordSurvivesAReset(t *testing.T) {
	s := start(t, rig.Env{"RATE_LIMIT": "off"})
	s.SignUp(annEmail)
	token := resetToken(t, s, annEmail)
	// The reset dawdles before it commits, so sign-ins read the old hash and finish after it.
	s.DB.Must(t, `CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.5); RETURN NULL; END';
		CREATE TRIGGER dawdle AFTER UPDATE OF password_version ON users FOR EACH ROW EXECUTE FUNCTION dawdle()`)

	granted := rig.Parallel(7, func(i int) (tokens []string) {
		if i == 0 {
			assert.Equal(t, 204, reset(s, token).Status)
			return nil
		}
		for range 500 {
			answer := s.Post("/auth/signin", login(annEmail, rig.Password))
			if answer.Status != 200 {
				break
			}
			tokens = append(tokens, answer.Text("data.token"))
		}
		return tokens
	})
	assert.Zero(t, s.DB.Count(t, "auth_sessions"))
	for _, tokens := range granted {
		for _, token := range tokens {
			s.Get("/users/me", rig.Bearer(token)).Is(401)
		}
	}
}

func TestANewPasswordVoidsEarlierLinksEvenQueuedOnes(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.Mail.Take(annEmail, "Verify")
	sent := resetToken(t, s, annEmail)
	s.Mail.Down.Store(true)
	require.NoError(t, ann.Auth.ForgotPassword(t.Context(), annEmail))
	require.NoError(t, ann.Auth.ChangeEmail(t.Context(), rig.Password, bobEmail))

	require.ErrorIs(t, ann.Auth.ChangePassword(t.Context(), "wrong", newPassword), sdk.ErrWrongPassword)
	require.NoError(t, ann.Auth.ChangePassword(t.Context(), rig.Password, newPassword))
	s.Get("/users/me", ann.Bearer()).Is(200)
	rig.Eventually(t, "no attempt is under way", func() bool { return s.DB.Count(t, `river_job WHERE state = 'running'`) == 0 })
	s.Mail.Down.Store(false)
	assert.Equal(t, []string{annEmail + ": A change of your email was requested"}, s.Mail.Unread(s.DB))
	reset(s, sent).Fails(400, "INVALID_TOKEN")
}

func TestAnEmailChangesOnlyWhenTheNewAddressConfirms(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.SignUp(bobEmail)
	oldReset := resetToken(t, s, annEmail)
	propose := func(email string) string {
		require.NoError(t, ann.Auth.ChangeEmail(t.Context(), rig.Password, email))
		assert.Empty(t, s.Mail.Take(annEmail, "change of your email").Token())
		return s.Mail.Take(email, "Confirm").Token()
	}
	require.ErrorIs(t, ann.Auth.ChangeEmail(t.Context(), "wrong", bobEmail), sdk.ErrWrongPassword)
	require.ErrorIs(t, ann.Auth.ChangeEmail(t.Context(), rig.Password, bobEmail), sdk.ErrUserAlreadyExists)

	overtaken := propose("contested@example.com")
	s.SignUp("contested@example.com")
	verify(s, overtaken).Fails(409, "USER_ALREADY_EXISTS")

	mistyped, meant := propose("typo@example.com"), propose("new@example.com")
	verify(s, mistyped).Fails(400, "INVALID_TOKEN")
	s.SignIn(annEmail)
	assert.Equal(t, `["new@example.com",true]`, verify(s, meant).Is(200).At("data.[email,emailVerified]").Raw)
	s.SignIn("new@example.com")
	s.Post("/auth/signin", login(annEmail, rig.Password)).Is(401)
	reset(s, oldReset).Fails(400, "INVALID_TOKEN")
}

func TestAHundredResetsOverOneConnectionEachReachTheirOwner(t *testing.T) {
	s := start(t)
	email := func(i int) string { return fmt.Sprintf("user%03d@example.com", i) }
	s.DB.Must(t, `INSERT INTO users (email, password_hash) SELECT 'user' || to_char(n, 'fm000') || '@example.com', '' FROM generate_series(0, 99) n`)
	for i := range 100 {
		s.Post("/auth/forgot-password", rig.Object{"email": email(i)}).Is(202) // In turn, and so on one connection.
	}
	for i := range 100 {
		token := s.Mail.Take(email(i), "Reset").Token()
		owner := `SELECT u.email FROM auth_mail m JOIN users u ON u.id = m.user_id WHERE token_hash = sha256(convert_to($1, 'UTF8'))`
		assert.Equal(t, email(i), rig.Value[string](t, s.DB, owner, token))
	}
}
