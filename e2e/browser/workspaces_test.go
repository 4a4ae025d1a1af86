package browser

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func (p tab) choose(menu, value string) {
	p.t.Helper()
	eval[string](p, fmt.Sprintf(`document.querySelector(%q).value = %q`, menu, value))
}

func (p tab) offers(menu string) []string {
	return eval[[]string](p, fmt.Sprintf(`[...document.querySelector(%q).options].filter((o) => !o.disabled).map((o) => o.value)`, menu))
}

func TestAWorkspaceIsCreatedSharedLeftAndDeletedInItsPage(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, rig.Env{"SMTP_URL": ""})
	s.SignUp(annEmail)
	bob := s.SignUp(bobEmail)
	p := launch(t, s.Origin())
	p.open("/my-workspaces")
	p.logIn(annEmail, rig.Password)
	p.shows("You are in none yet")
	p.inspect("workspaces-empty")
	const name = "<b>Our</b> flat"
	p.fill("#create-name", name+"\r")
	p.shows("You are an owner")
	assert.Equal(t, []string{name}, p.texts("h1"))

	for _, email := range []string{"cat@example.com", bobEmail} {
		p.choose("#invite-role", "admin")
		p.fill("#invite-email", email+"\r")
		p.shows(email + " is invited")
	}
	_, token, _ := strings.Cut(p.value("#invite-link"), "#token=")
	home, err := bob.Workspaces.Accept(t.Context(), token)
	require.NoError(t, err)
	p.inspect("workspace-invited")
	p.press("Withdraw cat@example.com")
	p.shows("The invitation is withdrawn")
	assert.Empty(t, p.texts("#invitations li, #invite-made"))
	p.fill("#rename-name", "Flat\r")
	p.shows("The name is saved")

	p.press("Leave workspace")
	p.press("Yes, leave")
	p.shows("last owner")
	p.inspect("workspace-last-owner")
	p.press("Cancel")
	p.press("← All workspaces")
	p.press("Flat")
	p.press("Change " + bobEmail)
	p.inspect("workspace-member")
	p.choose("#member-role", "owner")
	p.press("Save")
	p.shows(bobEmail + " is now an owner")
	p.press("Change " + annEmail)
	p.choose("#member-role", "admin")
	p.press("Save")
	p.shows(annEmail + " is now an admin")
	assert.Equal(t, []string{"Change", "Invite", "Rename", "Leave workspace"}, p.texts("#details button"))
	assert.Equal(t, []string{"viewer", "member", "admin"}, p.offers("#invite-role"))
	p.press("Leave workspace")
	p.press("Yes, leave")
	p.shows("You have left the workspace")
	eval[string](p, `location.hash = "`+home.ID+`"`)
	p.shows("There is no such workspace")

	invitation, err := bob.Workspaces.Invite(t.Context(), home.ID, annEmail, sdk.WorkspaceViewer)
	require.NoError(t, err)
	p.open(strings.TrimPrefix(invitation.URL, p.base))
	p.press("Join")
	p.shows("Leave workspace")
	assert.Equal(t, []string{"Leave workspace"}, p.texts("#details button"))

	p.press("Logout")
	p.logIn(bobEmail, rig.Password)
	p.press("Workspaces")
	p.shows("Flat")
	p.inspect("workspaces")
	p.press("Flat")
	p.press("Change " + annEmail)
	p.press("Remove")
	p.press("Yes, remove")
	p.shows(annEmail + " is removed")
	p.press("Delete workspace")
	eval[bool](p, `history.back(), true`) // The question must not outlive the workspace that it names.
	p.until(`!document.querySelector("dialog[open]")`)
	p.press("Flat")
	p.press("Delete workspace")
	p.fill("#sure-current", "wrong password\r")
	p.showsUnder("#sure-current", "wrong")
	p.paste("#sure-current", rig.Password)
	p.press("Yes, delete")
	p.shows("The workspace is deleted")
	assert.Zero(t, s.DB.Count(t, "errand_workspaces"))
}

func TestAnInvitationsPageServesWhoeverOpensIt(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, nil)
	ann := s.Proven(annEmail)
	s.SignUp(bobEmail)
	home, err := ann.Workspaces.Create(t.Context(), "<img src=x> & co")
	require.NoError(t, err)
	p := launch(t, s.Origin())
	linkFor := func(email string) string {
		_, err := ann.Workspaces.Invite(t.Context(), home.ID, email, sdk.WorkspaceMember)
		require.NoError(t, err)
		return strings.TrimPrefix(s.Mail.Take(email, "invited").Link(), p.base)
	}

	// With no account.
	hers := linkFor("cat@example.com")
	p.open(hers)
	p.shows("cat@example.com is invited to <img src=x> & co, as a member.")
	p.paste("#name", "Cat")
	p.inspect("invitation")
	p.paste("#password", rig.Password)
	p.press("Create an account and join")
	p.shows("Cat · member")

	// Signed in as someone else, and then signed out.
	p.open(linkFor(bobEmail))
	p.shows("You are logged in as cat@example.com")
	p.inspect("invitation-other")
	p.press("Log out and go on")
	p.paste("#password", rig.Password)
	p.press("Create an account and join")
	p.shows("This email has an account")
	p.press("Log in to join")
	p.shows("Log in as bob@example.com to join")
	p.logIn(bobEmail, rig.Password)

	// Signed in. Nothing happens until the click.
	p.until(`document.querySelector("#accept")?.checkVisibility()`)
	assert.Equal(t, 2, s.DB.Count(t, "errand_members"))
	p.inspect("invitation-signed-in")
	p.press("Join")
	p.shows(bobEmail + " (you)")

	// With a session that has ended, a link that is used, and half of one.
	s.Send("DELETE", "/auth/sessions", "", s.SignIn(bobEmail).Bearer()).Is(204)
	p.open(linkFor("dan@example.com"))
	p.shows("If you are new")
	p.open(hers)
	p.shows("ask for a new one")
	assert.Empty(t, p.texts("main button"))
	p.open("/invitation")
	p.shows("This link is incomplete")
}
