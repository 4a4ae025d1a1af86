package e2e

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

var noMail = rig.Env{"SMTP_URL": ""}

func (w *team) tryInvite(by rig.Account, email string, role workspaces.Role) rig.Response {
	return w.Post(w.path+"/invitations", rig.Object{"email": email, "role": role}, by.Bearer())
}

// invite returns the link's token, from the answer or else from the mail.
func (w *team) invite(by rig.Account, email string, role workspaces.Role) string {
	w.t.Helper()
	if _, token, shown := strings.Cut(w.tryInvite(by, email, role).Is(201).Text("data.url"), "#token="); shown {
		return token
	}
	return w.Mail.Take(email, "invited").Token()
}

func (w *team) show(token string) rig.Response {
	return w.Post("/invitations/show", rig.Object{"token": token})
}

func (w *team) accept(by rig.Account, token string) rig.Response {
	return w.Post("/invitations/accept", rig.Object{"token": token}, by.Bearer())
}

func (w *team) signUpWith(token string) rig.Response {
	return w.Post("/invitations/signup", rig.Object{"token": token, "password": rig.Password})
}

func (w *team) isDead(token string) {
	w.t.Helper()
	w.show(token).Fails(400, "INVALID_TOKEN")
	w.signUpWith(token).Fails(400, "INVALID_TOKEN")
}

func TestAMailedInvitationSurvivesAScannerWorksOnceAndProvesTheAddress(t *testing.T) {
	w := startTeam(t, rig.Env{"APP_URL": "https://app.example.org/x"})
	ctx, bob := t.Context(), w.SignUp(bobEmail)
	sent, err := w.ann.Workspaces.Invite(ctx, w.id, " Bob@Example.com ", sdk.WorkspaceAdmin)
	require.NoError(t, err)
	assert.Equal(t, sdk.WorkspaceInvitation{ID: sent.ID, Email: bobEmail, Role: "admin", ExpiresAt: sent.ExpiresAt}, sent)
	assert.WithinDuration(t, time.Now().AddDate(0, 0, 7), sent.ExpiresAt, 2*time.Hour)
	open, err := w.ann.Workspaces.Invitations(ctx, w.id)
	require.NoError(t, err)
	assert.Equal(t, []sdk.WorkspaceInvitation{sent}, open)

	mail := w.Mail.Take(bobEmail, "invited")
	assert.Equal(t, "https://app.example.org/x/invitation#token="+mail.Token(), mail.Link())
	assert.NotContains(t, w.DB.Dump(t), mail.Token())
	w.Get("/invitation").Is(200)
	for range 2 {
		offer, err := w.Client().Workspaces.ShowInvitation(ctx, " "+mail.Token()+"\n")
		require.NoError(t, err)
		assert.Equal(t, []string{w.id, "Home", bobEmail, "admin"}, []string{offer.Workspace.ID, offer.Workspace.Name, offer.Email, string(offer.Role)})
	}

	joined, err := bob.Workspaces.Accept(ctx, mail.Token())
	require.NoError(t, err)
	assert.Equal(t, sdk.Workspace{ID: w.id, Name: "Home", Role: "admin", CreatedAt: joined.CreatedAt}, joined)
	assert.True(t, w.Get("/users/me", bob.Bearer()).At("data.emailProven").Bool())
	w.remove(bob, bob).Is(204)
	w.accept(bob, mail.Token()).Fails(400, "INVALID_TOKEN")
	assert.Empty(t, w.Get(w.path+"/invitations", w.ann.Bearer()).List("data"))
}

func TestJoiningTakesBothTheLinkAndTheEmail(t *testing.T) {
	w := startTeam(t)
	id := w.tryInvite(w.ann, bobEmail, workspaces.Member).Is(201).Text("data.id")
	token := w.Mail.Take(bobEmail, "invited").Token()

	squatter := w.SignUp(bobEmail)
	assert.Empty(t, w.Get("/workspaces", squatter.Bearer()).List("data"))
	assert.NotContains(t, w.Get("/users/me/export", squatter.Bearer()).Body, id)
	for _, guess := range []string{id, w.id, token[1:], strings.ToLower(token)} {
		w.accept(squatter, guess).Fails(400, "INVALID_TOKEN")
	}
	cat := w.SignUp(catEmail)
	w.accept(cat, token).Fails(403, "FORBIDDEN")
	assert.False(t, w.Get("/users/me", cat.Bearer()).At("data.emailVerified").Bool())
	w.Post("/invitations/accept", rig.Object{"token": token}).Is(401)
	w.signUpWith(token).Fails(409, "USER_ALREADY_EXISTS")
	assert.Equal(t, "ann owner", w.roles())

	w.Mail.Take(bobEmail, "Verify")
	w.Send("DELETE", "/users/me", confirmed, squatter.Bearer()).Is(204)
	bob := w.Client()
	grant, err := bob.Workspaces.SignUp(t.Context(), sdk.InvitedSignUp{Token: token, Password: rig.Password, Name: "Bob"})
	require.NoError(t, err)
	assert.Equal(t, []any{bobEmail, "Bob", true}, []any{grant.User.Email, grant.User.Name, grant.User.EmailProven})
	_, err = bob.Workspaces.Get(t.Context(), w.id)
	require.NoError(t, err)
	w.isDead(token)
	assert.NotContains(t, strings.Join(w.Mail.Unread(w.DB), " "), bobEmail)
}

func TestWithNoMailTheSenderGetsTheLinkAndItVerifiesNothing(t *testing.T) {
	w := startTeam(t, noMail)
	w.DB.Must(t, `UPDATE users SET proven_email = NULL`)
	url := w.tryInvite(w.ann, bobEmail, workspaces.Viewer).Is(201).Text("data.url")
	token, isOurs := strings.CutPrefix(url, w.Origin()+"/invitation#token=")
	require.True(t, isOurs, url)
	assert.Equal(t, "null", w.Get(w.path+"/invitations", w.ann.Bearer()).At("data.0.url").Raw)

	later := w.via(w.Replica(rig.Env{"SMTP_URL": w.Mail.URL})) // Mail that is set up afterwards changes nothing.
	assert.Equal(t, "[false,false]", later.signUpWith(token).Is(201).At("data.user.[emailVerified,emailProven]").Raw)
	cat := w.SignUp(catEmail)
	later.accept(cat, w.invite(w.ann, catEmail, workspaces.Member)).Is(200)
	assert.False(t, w.Get("/users/me", cat.Bearer()).At("data.emailVerified").Bool())
	assert.Equal(t, "ann owner, bob viewer, cat member", w.roles())
}

func TestAnInvitationEndsWhenItIsReplacedWithdrawnOrAWeekOld(t *testing.T) {
	w := startTeam(t, noMail)
	first := w.invite(w.ann, bobEmail, workspaces.Owner)
	second := w.invite(w.ann, bobEmail, workspaces.Viewer)
	w.isDead(first)
	open := w.Get(w.path+"/invitations", w.ann.Bearer())
	require.Equal(t, []string{"viewer"}, open.List("data.#.role"))
	require.NoError(t, w.ann.Workspaces.RevokeInvitation(t.Context(), w.id, open.Text("data.0.id")))
	require.ErrorIs(t, w.ann.Workspaces.RevokeInvitation(t.Context(), w.id, open.Text("data.0.id")), sdk.ErrNotFound)
	w.isDead(second)

	old, older := w.invite(w.ann, bobEmail, workspaces.Viewer), w.invite(w.ann, catEmail, workspaces.Viewer)
	w.DB.Must(t, `UPDATE errand_invitations SET expires_at = expires_at - interval '167 hours'`)
	w.show(old).Is(200)
	w.DB.Must(t, `UPDATE errand_invitations SET expires_at = expires_at - interval '1 hour'`)
	w.isDead(old)
	w.isDead(older)
	assert.Empty(t, w.Get(w.path+"/invitations", w.ann.Bearer()).List("data"))
	renewed := w.invite(w.ann, bobEmail, workspaces.Viewer)
	w.RunJobs("errand.invitations.sweep")
	assert.Equal(t, 1, w.DB.Count(t, "errand_invitations"))
	w.signUpWith(renewed).Is(201)
}

func TestAnInvitationDiesForGoodWithItsSendersRightToSendIt(t *testing.T) {
	w := startTeam(t, noMail)
	boss := admin(t, w.Server, bossEmail)
	setActive := func(who rig.Account, active bool) {
		w.Patch("/admin/users/"+who.ID, rig.Object{"isActive": active}, boss.Bearer()).Is(200)
	}
	for name, loseAndRegain := range map[string]func(sender rig.Account){
		"lowered":  func(s rig.Account) { w.setRole(w.ann, s, "member").Is(200); w.setRole(w.ann, s, "owner").Is(200) },
		"removed":  func(s rig.Account) { w.remove(w.ann, s).Is(204); w.add(s, "owner") },
		"disabled": func(s rig.Account) { setActive(s, false); setActive(s, true) },
		"deleted":  func(s rig.Account) { w.Send("DELETE", "/users/me", confirmed, s.Bearer()).Is(204) },
	} {
		sender := w.join(name+"@example.com", workspaces.Owner)
		token := w.invite(sender, "by-"+name+"@example.com", workspaces.Viewer)
		loseAndRegain(sender)
		w.isDead(token)
	}

	bob := w.join(bobEmail, workspaces.Owner)
	asOwner, asAdmin := w.invite(bob, catEmail, workspaces.Owner), w.invite(bob, "dan@example.com", workspaces.Admin)
	w.setRole(w.ann, bob, workspaces.Admin).Is(200)
	w.isDead(asOwner)
	w.show(asAdmin).Is(200)
	assert.Equal(t, []string{"dan@example.com"}, w.Get(w.path+"/invitations", w.ann.Bearer()).List("data.#.email"))
	w.DB.Must(t, `UPDATE users SET is_active = false WHERE id = $1`, bob.ID) // As an older replica would.
	w.isDead(asAdmin)
}

func TestAcceptingNeverChangesAMembersRoleNorUndoesARemoval(t *testing.T) {
	w := startTeam(t, noMail)
	bob := w.join(bobEmail, workspaces.Member)
	assert.Equal(t, "member", w.accept(bob, w.invite(w.ann, bobEmail, workspaces.Owner)).Is(200).Text("data.role"))
	assert.Equal(t, "owner", w.accept(w.ann, w.invite(w.ann, annEmail, workspaces.Viewer)).Is(200).Text("data.role"))

	kept := w.invite(w.ann, bobEmail, workspaces.Admin)
	w.remove(w.ann, bob).Is(204)
	w.accept(bob, kept).Fails(400, "INVALID_TOKEN")
	assert.Equal(t, "ann owner", w.roles())
}

func TestWhereSignUpIsClosedOnlyAnAdministratorsInvitationMakesAnAccount(t *testing.T) {
	open := startTeam(t)
	boss, cat := open.add(admin(t, open.Server, bossEmail), workspaces.Admin), open.SignUp(catEmail)
	open.DB.Must(t, `UPDATE users SET email_verified = true, proven_email = email`)
	closed := rig.Env{"ALLOW_SIGNUP": "false", "REQUIRE_VERIFIED_EMAIL": "true"}
	w := open.via(open.Replica(closed))

	hers, toCat := w.invite(w.ann, bobEmail, workspaces.Member), w.invite(w.ann, catEmail, workspaces.Member)
	assert.Equal(t, w.signUpWith(hers).Fails(403, "SIGNUP_DISABLED").Body, w.signUpWith(toCat).Body)
	w.accept(cat, toCat).Is(200)
	assert.NotEmpty(t, w.signUpWith(w.invite(boss, "dan@example.com", workspaces.Member)).Is(201).Text("data.token"))
	his := w.invite(boss, "eve@example.com", workspaces.Member)
	w.DB.Must(t, `UPDATE users SET role = 'user'`)
	w.signUpWith(his).Fails(403, "SIGNUP_DISABLED")

	lenient := w.via(w.Replica(rig.Env{"INVITED_SIGNUP": "true"}))
	lenient.signUpWith(hers).Is(201)
	lenient.Post("/auth/signup", login("eve@example.com", rig.Password)).Fails(403, "SIGNUP_DISABLED")
}

func TestInvitingByMailNeedsAProvenAddressIsLimitedAndTellsOfNoAccount(t *testing.T) {
	w := startTeam(t)
	bob := w.join(bobEmail, workspaces.Owner)
	w.Post("/auth/verify-email", rig.Object{"token": w.Mail.Take(bobEmail, "Verify").Token()}).Is(200)
	w.tryInvite(bob, catEmail, workspaces.Viewer).Fails(403, "EMAIL_NOT_VERIFIED")

	w.SignUp(catEmail)
	particular := regexp.MustCompile(`"(id|email|expiresAt)":"[^"]*"|#token=\S*`)
	var seen []string
	for _, email := range []string{catEmail, "dan@example.com"} {
		answer := w.tryInvite(w.ann, email, workspaces.Viewer).Is(201).Body
		seen = append(seen, particular.ReplaceAllString(answer+w.Mail.Take(email, "invited").Text, ""))
	}
	assert.Equal(t, seen[0], seen[1])

	toOne := rig.Parallel(8, func(int) int { return w.tryInvite(w.ann, catEmail, workspaces.Viewer).Status })
	assert.Equal(t, map[int]int{201: 4, 429: 4}, rig.Tally(toOne))
	teams := []*team{w, w.another().via(w.Replica(nil))}
	toMany := rig.Parallel(100, func(i int) int { return teams[i%2].tryInvite(w.ann, fmt.Sprint(i, bobEmail), workspaces.Viewer).Status })
	assert.Equal(t, map[int]int{201: 94, 429: 6}, rig.Tally(toMany))
	assert.Equal(t, 96, w.DB.Count(t, "errand_invitations"))

	w.DB.Must(t, `UPDATE users SET email = 'moved@example.com', proven_email = 'moved@example.com' WHERE id = $1`, w.ann.ID)
	w.DB.Must(t, `UPDATE users SET email = $2, proven_email = $2 WHERE id = $1`, bob.ID, annEmail)
	for _, sender := range []rig.Account{w.ann, bob} { // The same account, and the same mailbox.
		assert.Contains(t, w.tryInvite(sender, "eve@example.com", workspaces.Viewer).Is(429).Body, "invitations from this sender")
	}
}

func TestAWorkspacesNameStaysOneLineOfTextInTheMail(t *testing.T) {
	w := startTeam(t)
	w.Patch("/users/me", rig.Object{"name": "Cheap pills"}, w.ann.Bearer()).Is(200)
	w.Patch(w.path, rig.Object{"name": "<a href=\"https://evil.example\">x</a>”’’ˮ\r\nBcc: z\u202e\u200f {app} {role} www。evil.example"}, w.ann.Bearer()).Is(200)
	w.tryInvite(w.ann, bobEmail, workspaces.Viewer).Is(201)
	mail := w.Mail.Take(bobEmail, "invited")
	assert.Equal(t, "You are invited to a workspace on Errand", mail.Subject)
	assert.Contains(t, mail.Text, `ann@example.com has invited you to their workspace `+
		`“<a href='https: //evil. example'>x</a>' Bcc: z {app} {role} www。 evil. example” on Errand, with the role viewer.`)
	assert.Equal(t, 1, strings.Count(mail.HTML, "<a "))
	assert.Contains(t, mail.HTML, "&lt;a href=")
	assert.NotContains(t, mail.Text+mail.HTML, "pills")
	w.show(mail.Token()).Is(200)

	w.DB.Must(t, `UPDATE users SET email = $1, proven_email = $1`, "www.evil.example/prize?@example.com")
	w.tryInvite(w.ann, bobEmail, workspaces.Viewer).Is(201)
	assert.Regexp(t, `^www\. evil\. example/prize\?@example\. com has`, w.Mail.Take(bobEmail, "invited").Text)
}

func TestAcceptsAtOnceUseALinkOnceAndPassNoLimit(t *testing.T) {
	w := startTeam(t, noMail)
	teams := []*team{w, w.via(w.Replica(nil))}
	once := w.invite(w.ann, bobEmail, workspaces.Viewer)
	assert.Equal(t, 1, rig.Tally(rig.Parallel(6, func(i int) int { return teams[i%2].signUpWith(once).Status }))[201])
	bob, again := w.SignIn(bobEmail), w.invite(w.ann, bobEmail, workspaces.Viewer)
	assert.Equal(t, map[int]int{200: 1, 400: 5}, rig.Tally(rig.Parallel(6, func(i int) int { return teams[i%2].accept(bob, again).Status })))

	var tokens []string
	for range 6 {
		tokens = append(tokens, w.another().invite(w.ann, bobEmail, workspaces.Viewer))
	}
	for i := range 98 {
		w.Post("/workspaces", rig.Object{"name": fmt.Sprint(i)}, bob.Bearer()).Is(201)
	}
	assert.Equal(t, map[int]int{200: 1, 409: 5}, rig.Tally(rig.Parallel(6, func(i int) int { return teams[i%2].accept(bob, tokens[i]).Status })))

	fillMembers(t, w.DB, w.id, 9997)
	for i := range tokens {
		tokens[i] = w.invite(w.ann, fmt.Sprint(i, catEmail), workspaces.Viewer)
	}
	answers := rig.Parallel(6, func(i int) string { return teams[i%2].signUpWith(tokens[i]).Text("error.code") })
	assert.Equal(t, map[string]int{"": 1, "LIMIT_REACHED": 5}, rig.Tally(answers))
	assert.Equal(t, 10_000, w.DB.Count(t, "errand_members WHERE workspace_id = $1", w.id))
	assert.Equal(t, 1, w.DB.Count(t, "users WHERE email LIKE '%cat@example.com'"), "a refused sign-up leaves no account")
	assert.Len(t, w.Get(w.path+"/invitations", w.ann.Bearer()).List("data"), 5, "and its link still works")
}

func TestAWorkspaceHasAtMostAThousandOpenInvitations(t *testing.T) {
	w := startTeam(t, noMail)
	w.DB.Must(t, `
		INSERT INTO errand_invitations (workspace_id, sender_id, email, role, token_hash, is_mailed, expires_at)
		SELECT $1, $2, n || '@example.com', 'viewer', n::text::bytea, false, now() + interval '1 day' FROM generate_series(1, 999) n`, w.id, w.ann.ID)
	w.invite(w.ann, bobEmail, workspaces.Viewer)
	w.tryInvite(w.ann, catEmail, workspaces.Viewer).Fails(409, "LIMIT_REACHED")
	w.invite(w.ann, bobEmail, workspaces.Member)
}
