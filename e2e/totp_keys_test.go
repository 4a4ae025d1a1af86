package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/sdk"
)

const nextKey = "the-next-key-for-tests-0123456789-abcdef"

var (
	withNextKey = rig.Env{"ENCRYPTION_KEY": nextKey, "ENCRYPTION_PREVIOUS_KEYS": ""}
	inRotation  = rig.Env{"ENCRYPTION_KEY": nextKey, "ENCRYPTION_PREVIOUS_KEYS": rig.EncryptionKey}
)

func TestARotationOfTheEncryptionKeyLosesNoOne(t *testing.T) {
	first := start(t)
	apps := map[string]rig.App{annEmail: first.Enrol(first.Proven(annEmail))}
	underOldKey := rig.Value[[]byte](t, first.DB, `SELECT secret FROM totp_authenticators`)
	halfway := first.Proven("cy@example.com")
	setup, err := halfway.TOTP.Begin(t.Context(), rig.Password)
	require.NoError(t, err)
	allSignIn := func(servers ...*rig.Server) {
		t.Helper()
		for _, s := range servers {
			for email, app := range apps {
				answer(s, challengeFor(t, s, email, rig.Password), app.Code()).Is(200)
			}
		}
	}

	// Every replica learns the new key, and only then does any use it.
	prepared := first.Replica(rig.Env{"ENCRYPTION_PREVIOUS_KEYS": nextKey})
	first.Stop()
	swapped := prepared.Replica(inRotation)
	apps[bobEmail] = swapped.Enrol(swapped.Proven(bobEmail))
	apps[halfway.Email] = swapped.AppFor(halfway, setup.Secret)
	swapped.Post("/auth/totp/enable", rig.Object{"code": apps[halfway.Email].Code()}, halfway.Bearer()).Is(200)
	allSignIn(prepared, swapped)
	prepared.Stop()
	swapped.Stop()

	// The hourly job may have moved Ann's secret already.
	first.DB.Must(t, `UPDATE totp_authenticators SET secret = $1 FROM users WHERE id = user_id AND email = $2`, underOldKey, annEmail)
	operator := rig.BaseEnv(first.DB)
	assert.Contains(t, rig.NewShell(t, operator.With(withNextKey)).Fails("totp", "rekey"), "secrets that no key opens")
	assert.Contains(t, rig.NewShell(t, operator.With(inRotation)).OK("totp", "rekey"), "No secret needs ENCRYPTION_PREVIOUS_KEYS")
	allSignIn(swapped.Replica(withNextKey))
}

func TestSecretsMoveToANewKeyWithNoCommandAndNoSignIn(t *testing.T) {
	s := startTimed(t, func(l *timing.Limits) { *l = timing.Standard() }) // So a start runs the periodic jobs.
	app := s.Enrol(s.Proven(annEmail))
	s.Stop()
	s = s.Replica(inRotation)
	s.Logs("encrypted second factors under ENCRYPTION_KEY")
	done := s.Replica(withNextKey)
	rig.Eventually(t, "the new key alone will do", func() bool {
		return answer(done, challengeFor(t, s, annEmail, rig.Password), app.Code()).Status == 200
	})
}

func TestWithoutItsKeyAnAccountStillNeedsItsSecondFactor(t *testing.T) {
	s := start(t)
	ann := s.Proven(annEmail)
	app := s.Enrol(ann)
	for i, key := range []string{"", nextKey} {
		lost := s.Replica(rig.Env{"ENCRYPTION_KEY": key})
		challenge := challengeFor(t, lost, annEmail, rig.Password)
		assert.Contains(t, answer(lost, challenge, app.Code()).Fails(503, "NOT_CONFIGURED").Text("error.message"), "ENCRYPTION_KEY")
		answer(lost, challenge, app.Recovery[i]).Is(200)
	}
	_, err := s.Replica(rig.Env{"ENCRYPTION_KEY": ""}).SignUp(bobEmail).TOTP.Begin(t.Context(), rig.Password)
	require.ErrorIs(t, err, sdk.ErrNotConfigured)
}

func TestASecretCopiedToAnotherAccountDoesNotOpen(t *testing.T) {
	s := start(t)
	ann, bob := s.Proven(annEmail), s.Proven(bobEmail)
	s.Enrol(ann)
	his := s.Enrol(bob)
	s.DB.Must(t, `UPDATE totp_authenticators SET (secret, recovery_hashes, last_step) =
		(SELECT secret, recovery_hashes, 0 FROM totp_authenticators WHERE user_id = $1)`, bob.ID)
	answer(s, challengeFor(t, s, annEmail, rig.Password), his.Code()).Is(503)
	answer(s, challengeFor(t, s, annEmail, rig.Password), his.Recovery[0]).Is(403)
}

func TestWithTheModuleOffAPasswordAloneSignsInUntilItIsBack(t *testing.T) {
	s := start(t)
	s.Enrol(s.Proven(annEmail))
	s.Stop()
	without := s.Replica(rig.Env{"DISABLE_MODULES": "totp"})
	without.RunJobs("auth.ways")
	without.SignIn(annEmail)
	without.Logs("that this server does not offer")
	challengeFor(t, s.Replica(nil), annEmail, rig.Password)
}
