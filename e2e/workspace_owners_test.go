package e2e

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

func TestDeletingTheLastOwnerByAnyPathAppointsAndTellsTheNext(t *testing.T) {
	t.Parallel()
	w := bootTeam(t, rig.Setup{Timing: tidyOften})
	boss, shell := admin(t, w.Server, bossEmail), rig.NewShell(t, rig.BaseEnv(w.DB))
	w.join("eve@example.com", workspaces.Viewer)
	w.DB.Must(t, `UPDATE users SET is_active = false WHERE id = $1`, w.join("off@example.com", workspaces.Admin).ID)
	dan, bob, cat := w.join("dan@example.com", workspaces.Member), w.join(bobEmail, workspaces.Admin), w.join(catEmail, workspaces.Admin)
	alone, shared := w.another(), w.another()
	shared.add(boss, workspaces.Owner)
	alone.pin(w.ann, "only hers").Is(201)
	w.pin(w.ann, "for all").Is(201)
	w.Get(w.path+"/pins", bob.Bearer()).Is(200)
	w.DB.Must(t, `UPDATE users SET proven_email = email`)
	shared.invite(boss, annEmail, workspaces.Viewer)

	w.Send("DELETE", "/users/me", confirmed, w.ann.Bearer()).Is(204)
	assert.Equal(t, "eve viewer, off admin, dan member, bob owner, cat admin", w.roles())
	assert.Equal(t, "boss owner", shared.roles())
	assert.Equal(t, []int{2, 1}, []int{w.DB.Count(t, "errand_workspaces"), w.DB.Count(t, "pins")})
	told := w.Mail.Take(bobEmail, "You now own")
	assert.Contains(t, told.Text, "“Home”")
	assert.Equal(t, w.Origin()+"/my-workspaces#"+w.id, told.Link())
	assert.NotContains(t, w.DB.Dump(t), annEmail)

	w.Send("DELETE", "/admin/users/"+bob.ID, "", boss.Bearer()).Is(204)
	w.Mail.Take(catEmail, "You now own")
	shell.OK("users", "delete", "--yes", cat.Email)
	w.Mail.Take(dan.Email, "You now own")
	assert.Equal(t, "eve viewer, off admin, dan owner", w.roles())

	without := w.Replica(rig.Env{"DISABLE_MODULES": "workspaces,pins"})
	without.Get("/workspaces", dan.Bearer()).Is(404)
	without.Send("DELETE", "/users/me", confirmed, dan.Bearer()).Is(204)
	without.Stop()
	w.DB.Must(t, `DELETE FROM users WHERE id = $1`, boss.ID)
	w.Mail.Take("eve@example.com", "You now own")
	assert.Equal(t, "eve owner, off admin", w.roles())
	rig.Eventually(t, "the empty workspace is deleted", func() bool { return w.DB.Count(t, "errand_workspaces") == 1 })
	assert.NotContains(t, strings.Join(w.Mail.Unread(w.DB), " "), "You now own")
}

// doorman notes the events of workspaces, and refuses one kind.
type doorman struct {
	mu      sync.Mutex
	lines   []string
	refuses workspaces.EventKind
}

func (n *doorman) note(kind workspaces.EventKind, facts ...any) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if kind == n.refuses {
		return errVetoed
	}
	n.lines = append(n.lines, fmt.Sprintf("%s %q", kind, facts))
	return nil
}

func (n *doorman) refuse(kind workspaces.EventKind) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.refuses = kind
}

func (n *doorman) module() module.Module {
	return module.New("doorman", module.Needs("workspaces"), fx.Supply(n),
		module.On(func(n *doorman, _ context.Context, _ *database.Tx, e workspaces.Event) error {
			return n.note(e.Kind, e.Before.Name, e.After.Name)
		}),
		module.On(func(n *doorman, _ context.Context, _ *database.Tx, e workspaces.MemberEvent) error {
			return n.note(e.Kind, e.Workspace.Name, e.Before, e.After)
		}),
		module.On(func(n *doorman, _ context.Context, _ *database.Tx, e workspaces.InvitationEvent) error {
			return n.note(e.Kind, e.Invitation.Email, e.Actor.Via)
		}))
}

func TestHooksHearOfWorkspacesMembersAndInvitationsAndCanRefuse(t *testing.T) {
	t.Parallel()
	n := &doorman{}
	w := bootTeam(t, rig.Setup{Env: noMail, Modules: []module.Module{n.module()}, HookStatuses: []int{403}})
	w.Patch(w.path, rig.Object{"name": "Flat"}, w.ann.Bearer()).Is(200)
	w.invite(w.ann, bobEmail, workspaces.Viewer)
	w.signUpWith(w.invite(w.ann, bobEmail, workspaces.Member)).Is(201)
	bob := w.SignIn(bobEmail)
	w.invite(w.ann, catEmail, workspaces.Viewer)
	w.Send("DELETE", "/users/me", confirmed, w.ann.Bearer()).Is(204)
	assert.Equal(t, []string{
		`created ["" "Home"]`, `member.added ["Home" "" "owner"]`, `renamed ["Home" "Flat"]`,
		`invitation.sent ["bob@example.com" "request"]`, `invitation.revoked ["bob@example.com" "request"]`,
		`invitation.sent ["bob@example.com" "request"]`, `invitation.accepted ["bob@example.com" "request"]`, `member.added ["Flat" "" "member"]`,
		`invitation.sent ["cat@example.com" "request"]`, `invitation.revoked ["cat@example.com" "request"]`,
		`member.removed ["Flat" "owner" ""]`, `member.changed ["Flat" "member" "owner"]`,
	}, n.lines)

	dan, token := w.join("dan@example.com", workspaces.Member), w.invite(bob, catEmail, workspaces.Viewer)
	for kind, attempt := range map[workspaces.EventKind]func() rig.Response{
		workspaces.MemberAdded:   func() rig.Response { return w.signUpWith(token) },
		workspaces.MemberChanged: func() rig.Response { return w.setRole(bob, dan, workspaces.Viewer) },
		workspaces.MemberRemoved: func() rig.Response { return w.remove(bob, dan) },
		workspaces.Deleted:       func() rig.Response { return w.Send("DELETE", w.path, confirmed, bob.Bearer()) },
	} {
		w.pin(dan, "still a member").Is(201)
		before := rig.Value[string](t, w.DB, everything)
		n.refuse(kind)
		attempt().Fails(403, errVetoed.Code)
		assert.Equal(t, before, rig.Value[string](t, w.DB, everything), kind)
	}
	w.pin(dan, "still a member").Is(201)
	assert.Zero(t, w.DB.Count(t, "users WHERE email = $1", catEmail))
}
