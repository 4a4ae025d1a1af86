package e2e

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
)

var roleOrder = []workspaces.Role{"", "viewer", "member", "admin", "owner"}

func rankOf(role workspaces.Role) int { return slices.Index(roleOrder, role) }

// seat is a member in the model.
type seat struct {
	name string
	role workspaces.Role
}

// circle is the model of a workspace, written from the manual. Its members are in the order of joining.
type circle []seat

func (c circle) roleOf(name string) workspaces.Role {
	if i := slices.IndexFunc(c, func(s seat) bool { return s.name == name }); i >= 0 {
		return c[i].role
	}
	return ""
}

// with gives a member a role, or with none takes them out.
func (c circle) with(name string, role workspaces.Role) (next circle) {
	for _, s := range c {
		if s.name == name {
			s.role = role
		}
		if s.role != "" {
			next = append(next, s)
		}
	}
	return next
}

func (c circle) highest() seat {
	return slices.MaxFunc(append(slices.Clone(c), seat{}), func(a, b seat) int { return rankOf(a.role) - rankOf(b.role) })
}

// change returns the status of a change of role or a removal, and what it leaves.
func (c circle) change(by, of string, role workspaces.Role) (int, circle) {
	own, theirs, isLeaving := c.roleOf(by), c.roleOf(of), by == of && role == ""
	switch {
	case own == "":
		return 404, c
	case rankOf(own) < rankOf("admin") && !isLeaving:
		return 403, c
	case theirs == "":
		return 404, c
	case rankOf(role) > rankOf(own), own == "admin" && by != of && rankOf(theirs) >= rankOf(own):
		return 403, c
	case c.with(of, role).highest().role != "owner":
		return 409, c
	case role == "":
		return 204, c.with(of, role)
	default:
		return 200, c.with(of, role)
	}
}

func (c circle) String() string {
	var words []string
	for _, s := range c {
		words = append(words, s.name+" "+string(s.role))
	}
	return strings.Join(words, ", ")
}

// society is six accounts and three workspaces, on two replicas.
type society struct {
	t        *testing.T
	first    *team
	replicas []*rig.Server
	people   []rig.Account
	teams    []*team
	born     int
}

func newSociety(t *testing.T) *society {
	s := &society{t: t, first: startTeam(t, noMail.With(rig.Env{"RATE_LIMIT": "off"}))}
	s.replicas, s.people, s.teams = []*rig.Server{s.first.Server, s.first.Replica(nil)}, make([]rig.Account, 6), make([]*team, 3)
	s.first.DB.Must(t, `DELETE FROM errand_workspaces`)
	for i := range s.people {
		s.renew(i)
	}
	return s
}

func (s *society) renew(person int) {
	s.born++
	s.people[person] = s.first.SignUp(fmt.Sprintf("p%d@example.com", s.born))
}

func (s *society) found(place, owner int) {
	founder := *s.first
	founder.ann = s.people[owner]
	s.teams[place] = founder.another()
}

func nameOf(account rig.Account) string { return strings.TrimSuffix(account.Email, "@example.com") }

// move is one thing that someone tries.
type move struct {
	kind                   string
	place, replica, by, of int
	role                   workspaces.Role
}

func randomMove(random *rand.Rand) move {
	kinds := []string{"invite", "invite", "invite", "invite", "change", "change", "change", "step down", "remove", "leave", "delete"}
	m := move{kinds[random.IntN(len(kinds))], random.IntN(3), random.IntN(2), random.IntN(6), random.IntN(6), roleOrder[1+random.IntN(4)]}
	if m.kind == "step down" || m.kind == "leave" {
		m.of = m.by
	}
	if m.kind == "remove" || m.kind == "leave" {
		m.role = ""
	}
	return m
}

func (s *society) try(m move) int {
	w, by, of := s.teams[m.place].via(s.replicas[m.replica]), s.people[m.by], s.people[m.of]
	switch {
	case m.kind == "delete":
		return w.Send("DELETE", "/users/me", confirmed, by.Bearer()).Status
	case m.kind == "invite":
		sent := w.tryInvite(by, of.Email, m.role)
		if _, token, ok := strings.Cut(sent.Text("data.url"), "#token="); ok {
			return w.accept(of, token).Status
		}
		return sent.Status
	case m.role == "":
		return w.remove(by, of).Status
	default:
		return w.setRole(by, of, m.role).Status
	}
}

// predict applies a move to the model, and returns its status.
func (s *society) predict(model []circle, m move) (status int) {
	c, by, of := model[m.place], nameOf(s.people[m.by]), nameOf(s.people[m.of])
	switch own := c.roleOf(by); {
	case m.kind == "delete":
		for i := range model {
			left := model[i].with(by, "")
			model[i] = left.with(left.highest().name, "owner")
		}
		return 204
	case m.kind != "invite":
		status, model[m.place] = c.change(by, of, m.role)
		return status
	case own == "":
		return 404
	case rankOf(own) < max(rankOf("admin"), rankOf(m.role)):
		return 403
	case c.roleOf(of) == "":
		model[m.place] = append(c, seat{of, m.role})
	}
	return 200
}

func (s *society) hasNoneWithoutAnOwner() {
	s.t.Helper()
	require.Zero(s.t, s.first.DB.Count(s.t, `errand_workspaces WHERE id NOT IN (SELECT workspace_id FROM errand_members WHERE role = 'owner')`))
}

func TestRandomJoinsChangesLeavingsAndDeletionsEndAsTheModelSays(t *testing.T) {
	s, random := newSociety(t), rand.New(rand.NewPCG(24, 1))
	model, seen := make([]circle, len(s.teams)), map[int]int{}
	for step := range 500 {
		m := randomMove(random)
		m.replica = step / 250 // A refusal is promised at once only on the replica of the change.
		for place := range model {
			if len(model[place]) == 0 {
				s.found(place, m.of)
				model[place] = circle{{nameOf(s.people[m.of]), "owner"}}
			}
		}
		want := s.predict(model, m)
		require.Equal(t, want, s.try(m), "step %d: %+v", step, m)
		if seen[want]++; m.kind == "delete" {
			s.renew(m.by)
		}
		for place, w := range s.teams {
			require.Equal(t, model[place].String(), w.roles(), "step %d: %+v", step, m)
		}
		s.hasNoneWithoutAnOwner()
	}
	for _, status := range []int{200, 204, 403, 404, 409} {
		assert.Greater(t, seen[status], 10, status)
	}
}

func TestRandomChangesAtOnceNeverDeadlockOrLeaveAWorkspaceWithoutAnOwner(t *testing.T) {
	s, random := newSociety(t), rand.New(rand.NewPCG(24, 2))
	seen := map[int]int{}
	for range 40 {
		for place := range s.teams {
			s.found(place, place)
			for _, person := range random.Perm(6)[:4] {
				s.teams[place].add(s.people[person], roleOrder[min(2+random.IntN(4), 4)])
			}
		}
		moves := make([]move, 16)
		for i := range moves {
			moves[i] = randomMove(random)
		}
		for i, status := range rig.Parallel(len(moves), func(i int) int { return s.try(moves[i]) }) {
			require.Less(t, status, 429, "%+v", moves[i])
			if seen[status]++; moves[i].kind == "delete" && status == 204 {
				s.renew(moves[i].by)
			}
		}
		s.hasNoneWithoutAnOwner()
		s.first.DB.Must(t, `DELETE FROM errand_workspaces`)
	}
	assert.Greater(t, min(seen[200], seen[204]), 50)
}
