package guide_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/guide/pins"
	"github.com/errand-dev/errand/errandtest"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

func TestPinsAreForAWorkspacesMembers(t *testing.T) {
	t.Parallel()
	srv := errandtest.Start(t, errandtest.Options{Modules: []module.Module{pins.Module}})
	ann := srv.NewUser("ann@example.com")
	home := srv.NewWorkspace(ann, "Home")
	viewer, stranger := home.NewMember("bob@example.com", workspaces.Viewer), srv.NewAdmin("cat@example.com")

	ann.Call("POST", home.Path+"/pins", `{"text": "hello"}`).Expect(201)
	viewer.Call("GET", home.Path+"/pins", nil).Expect(200)
	viewer.Call("POST", home.Path+"/pins", `{"text": "me too"}`).Expect(403)
	stranger.Call("GET", home.Path+"/pins", nil).Expect(404)

	home.Add(stranger, workspaces.Member)
	var all []pins.Pin
	stranger.Call("GET", home.Path+"/pins", nil).Expect(200).Data(&all)
	assert.Len(t, all, 1)
}

func TestHooksMakeAWorkspaceAndRefuseAnInvitation(t *testing.T) {
	t.Parallel()
	srv := errandtest.Start(t, errandtest.Options{Modules: []module.Module{pins.Starter}})
	ann := srv.NewUser("ann@example.com")
	var hers []sdk.Workspace
	ann.Call("GET", "/workspaces", nil).Data(&hers)
	require.Len(t, hers, 1)

	path := "/workspaces/" + hers[0].ID + "/invitations"
	assert.Equal(t, "JOIN_FIRST", ann.Call("POST", path, `{"email": "bob@example.com", "role": "owner"}`).Expect(403).Code)
	assert.Empty(t, srv.UnreadMail())
	ann.Call("POST", path, `{"email": "bob@example.com", "role": "admin"}`).Expect(201)
	mail := srv.NextMail("bob@example.com")
	assert.Equal(t, "Join a team on Errand", mail.Subject)
	assert.Equal(t, "ann@example.com", srv.ReplyTo(mail))
	assert.Contains(t, mail.Text, "ann@example.com wants you in Personal.")

	var grant sdk.Grant
	srv.Call("POST", "/invitations/signup", sdk.InvitedSignUp{Token: mail.Token(), Password: "correct horse"}).Expect(201).Data(&grant)
	bob, err := sdk.New(srv.URL, sdk.WithTokens(grant.Tokens))
	require.NoError(t, err)
	his, err := bob.Workspaces.List(t.Context())
	require.NoError(t, err)
	require.Len(t, his, 2)
	assert.Equal(t, []sdk.WorkspaceRole{"owner", "admin"}, []sdk.WorkspaceRole{his[0].Role, his[1].Role})
}
