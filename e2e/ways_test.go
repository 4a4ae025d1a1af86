package e2e

import (
	"encoding/hex"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// cannotAddWays requires that an account's address is not proven.
func cannotAddWays(t *testing.T, s *rig.Server, account rig.Account) {
	t.Helper()
	body := rig.Object{"currentPassword": account.CurrentPassword(), "redirect": s.ReturnPage(), "challenge": letters(43)}
	for _, path := range []string{"/auth/totp", "/auth/passkeys/options", "/auth/providers/work/link"} {
		s.Post(path, body, account.Bearer()).Fails(403, "EMAIL_NOT_VERIFIED")
	}
}

// ownerTakesOver has whoever reads Ann's mail reset the password, and requires that nothing else then gets in.
func ownerTakesOver(t *testing.T, s *rig.Server, squatter rig.Account, bearers ...string) {
	t.Helper()
	reset(s, resetToken(t, s, annEmail)).Is(204)
	s.Post("/auth/signin", login(annEmail, newPassword)).Is(200)
	s.Post("/auth/signin", login(annEmail, rig.Password)).Is(401)
	for _, bearer := range append(bearers, squatter.Bearer()) {
		rig.Eventually(t, "the squatter's token has ended", func() bool { return s.Get("/auth/me", bearer).Status == 401 })
	}
	s.Post("/auth/refresh", rig.Object{"refreshToken": squatter.Tokens().Refresh}).Is(401)
	for _, table := range []string{"auth_ways", "totp_authenticators", "passkeys_credentials", "providers_identities", "apitokens"} {
		assert.Zero(t, s.DB.Count(t, table), table)
	}
}

func TestASquatterWhoSignedUpKeepsNoWayInThoughTheOwnerOpenedTheLink(t *testing.T) {
	s, provider := startWithProvider(t, nil)
	squatter := s.SignUp(annEmail)
	cannotAddWays(t, s, squatter)
	s.Post("/auth/verify-email", rig.Object{"token": s.Mail.Take(annEmail, "Verify").Token()}, s.SignUp(bobEmail).Bearer()).Is(200)
	cannotAddWays(t, s, squatter)

	// Before mail is set up, nothing can ask for proof.
	unmailed := s.Replica(rig.Env{"SMTP_URL": ""})
	squatter = unmailed.SignIn(annEmail)
	provider.Knows("squatter", "squatter@example.com", true)
	unmailed.Link(squatter, "squatter").Is(200)
	key, token := unmailed.AddPasskey(squatter), apiToken(t, squatter, sdk.ScopeWrite)
	app := unmailed.Enrol(squatter)
	challenge := challengeFor(t, s, annEmail, rig.Password)
	unmailed.Stop()

	ownerTakesOver(t, s.Replica(rig.Env{"DISABLE_MODULES": "totp,passkeys,providers"}), squatter, rig.Bearer(token.Token))
	usePasskey(s, key).Is(401)
	answer(s, challenge, app.Recovery[0]).Is(400)
	assert.NotEqual(t, squatter.ID, s.Arrive("squatter").Is(200).Text("data.user.id"))
}

func TestASquatterWhoCameThroughAProviderKeepsNoWayIn(t *testing.T) {
	s, provider := startWithProvider(t, nil)
	provider.Knows("squatter", annEmail, false)
	squatter := s.Holding(s.Arrive("squatter"))
	verify(s, s.Mail.Take(annEmail, "Verify").Token()).Is(200)
	provider.Knows("squatter", annEmail, true) // As when Ann recovers the account there that was made in her name.
	s.Arrive("squatter").Is(200)
	cannotAddWays(t, s, squatter)
	kept := s.Complete(s.StartFlow(rig.Work), "squatter")
	ownerTakesOver(t, s, squatter)
	s.Mail.Take(annEmail, "were removed")
	s.Post(exchange, kept).Fails(400, "INVALID_TOKEN")
	s.Arrive("squatter").Fails(409, "USER_ALREADY_EXISTS")
}

func TestASquatterWhoChangedToAnAddressKeepsNoWayIn(t *testing.T) {
	s, _ := startWithProvider(t, nil)
	squatter := s.Proven(bobEmail)
	key := s.AddPasskey(squatter)
	require.NoError(t, squatter.Auth.ChangeEmail(t.Context(), rig.Password, annEmail))
	link := s.Mail.Take(annEmail, "Confirm").Token()
	verify(s, link).Fails(401, "UNAUTHORIZED")
	s.Post("/auth/verify-email", rig.Object{"token": link}, s.SignUp("cy@example.com").Bearer()).Fails(403, "FORBIDDEN")

	// With no other way in, the owner's click does move the account. An enrolment that was begun before is void.
	require.NoError(t, squatter.Passkeys.Remove(t.Context(), rig.Password, key.ID))
	begun := creationOptions(t, squatter)
	verify(s, link).Is(200)
	_, err := squatter.Passkeys.Add(t.Context(), "Mine", key.Create(begun))
	require.ErrorIs(t, err, sdk.ErrInvalidToken)
	cannotAddWays(t, s, squatter)
	ownerTakesOver(t, s, squatter)
}

func TestAProvenAddressKeepsItsWaysThroughAChangeAndAReset(t *testing.T) {
	s, _ := startWithProvider(t, nil)
	bob := s.SignUp(bobEmail)
	verify(s, s.Mail.Take(bobEmail, "Verify").Token()).Is(200)
	require.NoError(t, bob.Auth.RequestProof(t.Context()))
	_, err := bob.Auth.VerifyEmail(t.Context(), s.Mail.Take(bobEmail, "Verify").Token())
	require.NoError(t, err)
	key, app := s.AddPasskey(bob), s.Enrol(bob)

	const moved = "moved@example.com"
	require.NoError(t, bob.Auth.ChangeEmail(t.Context(), rig.Password, moved))
	_, err = bob.Auth.VerifyEmail(t.Context(), s.Mail.Take(moved, "Confirm").Token())
	require.NoError(t, err)
	reset(s, resetToken(t, s, moved)).Is(204)
	usePasskey(s, key).Is(200)
	answer(s, challengeFor(t, s, moved, newPassword), app.Code()).Is(200)
}

func TestAnAccountWithNoPasswordConfirmsWithARecentSignInAndKeepsAWayIn(t *testing.T) {
	s, _ := startWithProvider(t, rig.Env{"RATE_LIMIT": "off"})
	ann := s.Holding(s.Arrive("ann"))
	for _, c := range contracts {
		s.Post(c.login, login(annEmail, rig.Password)).Is(401)
	}
	identity := s.Get("/auth/identities", ann.Bearer()).Text("data.0.id")
	app := s.Enrol(ann) // A second factor is no way in by itself.
	require.ErrorIs(t, ann.Providers.Unlink(t.Context(), "", identity), sdk.ErrLastSignInMethod)
	key := s.AddPasskey(ann)
	elsewhere := s.Replica(rig.Env{"OIDC_WORK_ISSUER": "https://another.example"})
	elsewhere.Send("DELETE", "/auth/passkeys/"+key.ID, "", ann.Bearer()).Fails(409, "LAST_SIGN_IN_METHOD")
	challenge := s.Arrive("ann").Is(403).Text("error.challenge")
	paths := []string{"/auth/identities/" + identity, "/auth/passkeys/" + key.ID}
	statuses := rig.Parallel(2, func(i int) int { return s.Send("DELETE", paths[i], "", ann.Bearer()).Status })
	require.ElementsMatch(t, []int{204, 409}, statuses)
	answer(s, challenge, app.Code()).Fails(400, "INVALID_TOKEN")

	s.DB.Must(t, `UPDATE auth_sessions SET created_at = created_at - interval '10 minutes'`)
	_, err := ann.Auth.Refresh(t.Context())
	require.NoError(t, err)
	body := rig.Object{"password": newPassword, "email": bobEmail, "name": "x", "scope": "read", "code": app.Recovery[0]}
	for _, route := range []string{
		"POST /auth/change-password", "POST /auth/change-email", "DELETE /users/me", "POST /auth/tokens",
		"POST /auth/passkeys/options", "DELETE /auth/totp", "DELETE " + paths[0],
	} {
		method, path, _ := strings.Cut(route, " ")
		s.Send(method, path, body.String(), ann.Bearer()).Fails(403, "REAUTHENTICATION_REQUIRED")
	}

	s.DB.Must(t, `UPDATE auth_sessions SET created_at = now() - interval '9 minutes'`)
	require.NoError(t, ann.Auth.ChangePassword(t.Context(), "", newPassword))
	s.Send("DELETE", paths[0], "{}", ann.Bearer()).Invalid("currentPassword")
	assert.True(t, answer(s, challengeFor(t, s, annEmail, newPassword), app.Code()).Is(200).At("data.user.hasPassword").Bool())
}

func TestADumpHoldsNoSecretOfAWayInAndNothingOfADeletedAccounts(t *testing.T) {
	s, provider := startWithProvider(t, nil)
	provider.Knows("her-subject", "her-work@example.com", true)
	ann := s.Proven(annEmail)
	s.Link(ann, "her-subject").Is(200)
	key, app := s.AddPasskey(ann), s.Enrol(ann)
	pending, err := s.Proven(bobEmail).TOTP.Begin(t.Context(), rig.Password)
	require.NoError(t, err)
	away, err := url.Parse(s.StartFlow(rig.Work).URL)
	require.NoError(t, err)
	holdsNone := func(values ...string) {
		dump := strings.ToLower(s.DB.Dump(t))
		for _, value := range values {
			require.NotEmpty(t, value)
			assert.False(t, strings.Contains(dump, strings.ToLower(value)) || strings.Contains(dump, hex.EncodeToString([]byte(value))), value)
		}
	}
	holdsNone(app.Secret, pending.Secret, app.Recovery[0], strings.ReplaceAll(app.Recovery[0], "-", ""), challengeFor(t, s, annEmail, rig.Password),
		away.Query().Get("state"), away.Query().Get("nonce"), s.Complete(s.StartFlow(rig.Work), "her-subject")["code"].(string),
		gjson.GetBytes(creationOptions(t, ann), "challenge").String())

	require.NoError(t, ann.Users.Delete(t.Context(), rig.Password))
	holdsNone(annEmail, "her-subject", "her-work@example.com", string(key.Credential), "Laptop")
}
