//go:build release

package release

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
)

// workspacesOutliveItsDeletions has a released replica, which knows nothing of members, delete an owner.
func (r release) workspacesOutliveItsDeletions(t *testing.T) {
	db := rig.EmptyDatabase(t)
	old := r.in(rig.NewShell(t, rig.BaseEnv(db))).Serve("serve")
	ann, bob, cat := old.SignUp(annEmail), old.SignUp(bobEmail), old.SignUp("cat@example.com")
	now := rig.Boot(t, rig.Setup{DB: db, Env: rig.Env{"SMTP_URL": ""}, Timing: func(l *timing.Limits) { l.TidyWorkspaces = time.Millisecond }})

	create := func() string {
		return "/workspaces/" + now.Post("/workspaces", rig.Object{"name": "Home"}, ann.Bearer()).Is(201).Text("data.id")
	}
	shared, _ := create(), create()
	invite := func(email string) rig.Object {
		url := now.Post(shared+"/invitations", rig.Object{"email": email, "role": "member"}, ann.Bearer()).Is(201).Text("data.url")
		_, token, _ := strings.Cut(url, "#token=")
		return rig.Object{"token": token}
	}
	for _, account := range []rig.Account{cat, bob} {
		now.Post("/invitations/accept", invite(account.Email), account.Bearer()).Is(200)
	}
	now.Send("DELETE", shared+"/members/"+cat.ID, "", ann.Bearer()).Is(204)
	open := invite("dan@example.com")

	require.NoError(t, ann.Users.Delete(t.Context(), rig.Password))
	old.Get("/tasks", cat.Bearer()).Is(200) // What a removal revokes is no session.
	now.Post("/invitations/show", open).Fails(400, "INVALID_TOKEN")
	rig.Eventually(t, "a new replica tidies up beside the old", func() bool {
		members := now.Get(shared+"/members", bob.Bearer()).Is(200).At("data.#.[email,role]").Raw
		return members == `[["bob@example.com","owner"]]` && db.Count(t, "errand_workspaces") == 1
	})
}
