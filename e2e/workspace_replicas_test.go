package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/sdk"
)

func (w *team) topic() string { return "workspaces/" + w.id + "/pins" }

// follower has read the workspace through this replica, which so remembers them, and follows it there.
func (w *team) follower(t *testing.T, account rig.Account) *following {
	w.Get(w.path+"/pins", account.Bearer()).Is(200)
	return follow(t, w.Client(sdk.WithTokens(account.Tokens())), "", w.topic(), "tasks")
}

func (f *following) hearsPin(text string) {
	f.t.Helper()
	event := f.next()
	assert.Equal(f.t, "pin.added", event.Name)
	assert.Contains(f.t, string(event.Data), text)
}

func (w *team) refusesWithinASecond(t *testing.T, account rig.Account, status int) {
	t.Helper()
	rig.Within(t, time.Second, "the write is refused", func() bool {
		return w.Post(w.path+"/pins", nil, account.Bearer()).Status == status // With no body, one that is let in changes nothing.
	})
}

// losesAccess removes a member through one replica while they use another.
func losesAccess(t *testing.T, here, there *team, who rig.Account) {
	t.Helper()
	near, far, stays := here.follower(t, who), there.follower(t, who), there.follower(t, here.ann)
	here.pin(here.ann, "before").Is(201)
	for _, f := range []*following{near, far, stays} {
		f.hearsPin("before")
	}

	here.remove(here.ann, who).Is(204)
	deadline := time.Now().Add(time.Second)
	here.Get(here.path+"/pins", who.Bearer()).Is(404)
	here.pin(here.ann, "after").Is(201)
	assert.Equal(t, sdk.EventGone, receive(t, near.events, time.Until(deadline)).Name)
	for receive(t, far.events, time.Until(deadline)).Name != sdk.EventGone { // It may still have had that one.
		continue
	}
	there.refusesWithinASecond(t, who, 404)

	there.pin(here.ann, "later").Is(201)
	stays.hearsPin("after")
	stays.hearsPin("later")
	here.Post("/tasks", rig.Object{"title": "their own"}, who.Bearer()).Is(201)
	assert.Equal(t, []string{"tasks", "tasks"}, []string{near.next().Topic, far.next().Topic})
}

// Not parallel, like the next: its limits are the promised ones.
func TestALostRoleHoldsAtOnceOnItsReplicaAndWithinASecondOnAnother(t *testing.T) {
	here := bootTeam(t, rig.Setup{})
	there := here.via(here.Replica(nil))
	bob := here.join(bobEmail, workspaces.Viewer)
	there.pin(bob, "no").Is(403)
	here.setRole(here.ann, bob, workspaces.Member).Is(200)
	there.pin(bob, "at once").Is(201)
	here.pin(bob, "here too").Is(201)

	here.setRole(here.ann, bob, workspaces.Viewer).Is(200)
	here.pin(bob, "no").Is(403)
	there.refusesWithinASecond(t, bob, 403)
	losesAccess(t, here, there, bob)

	here.add(bob, workspaces.Member)
	his := there.follower(t, bob)
	here.Send("DELETE", here.path, confirmed, here.ann.Bearer()).Is(204)
	assert.Equal(t, sdk.EventGone, receive(t, his.events, time.Second).Name)
	there.refusesWithinASecond(t, bob, 404)
}

func TestARemovedMembersStreamGetsNothingEvenBeforeItsRecheckArrives(t *testing.T) {
	w := startTeam(t)
	bob := w.join(bobEmail, workspaces.Viewer)
	his := w.follower(t, bob)
	w.DB.Must(t, `
		CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RETURN NULL; END $$;
		CREATE TRIGGER lose BEFORE INSERT ON errand_topics FOR EACH ROW WHEN (NEW.name LIKE 'access %') EXECUTE FUNCTION lose()`)
	w.remove(w.ann, bob).Is(204)
	w.pin(w.ann, "after").Is(201)
	his.hears("gone " + w.topic() + " null")
}

func TestNoOneRegainsARoleInAFailoverToAStandbyThatIsBehind(t *testing.T) {
	pair := rig.NewPair(t)
	toStandby := rig.NewLink(t, pair.Standby.URL)
	toStandby.SetDown(true)
	here := bootTeam(t, rig.Setup{DB: pair.Primary, Env: noMail.With(rig.Env{"DATABASE_URL": rig.BothHosts(t, pair.Primary.URL, toStandby.URL)})})
	there, deleted, handedOver := here.via(here.Replica(nil)), here.another(), here.another()
	removed, lowered := here.join(bobEmail, workspaces.Admin), here.join(catEmail, workspaces.Owner)
	afterwards, newcomer := here.join("dan@example.com", workspaces.Member), here.SignUp("eve@example.com")
	handedOver.add(removed, workspaces.Owner)
	invitations := []string{
		here.invite(lowered, "fay@example.com", workspaces.Viewer), here.invite(here.ann, bobEmail, workspaces.Admin),
		here.invite(here.ann, "gil@example.com", workspaces.Owner),
	}
	pair.CatchUp(t)

	pair.Replication.SetDown(true)
	here.setRole(here.ann, removed, workspaces.Owner).Is(200)
	here.remove(here.ann, removed).Is(204)
	here.setRole(here.ann, lowered, workspaces.Viewer).Is(200)
	here.setRole(here.ann, lowered, workspaces.Member).Is(200)
	here.Send("DELETE", deleted.path, confirmed, here.ann.Bearer()).Is(204)
	here.invite(here.ann, "gil@example.com", workspaces.Viewer)
	handedOver.remove(here.ann, removed).Is(204)
	handedOver.add(newcomer, workspaces.Owner)
	handedOver.remove(here.ann, here.ann).Is(204)
	there.pin(here.add(newcomer, workspaces.Member), "remembered").Is(201)
	pair.StopPrimary()
	require.True(t, rig.Value[bool](t, pair.Standby, `SELECT pg_promote()`))
	here.DB = pair.Standby
	require.Equal(t, "ann owner, bob admin, cat owner, dan member", here.roles(), "the standby was behind")

	awaitOutage(t, here.Server, there.Server)
	toStandby.SetDown(false)
	for _, w := range []*team{here, there} {
		rig.Eventually(t, "the replica follows the new primary", func() bool {
			assert.NotEqual(t, 200, here.Get(here.path+"/pins", removed.Bearer()).Status)
			return strings.Contains(w.Log.String(), "reading revocations again") && w.Get(w.path+"/pins", w.ann.Bearer()).Status == 200
		})
	}
	there.refusesWithinASecond(t, removed, 404) // The primary may have gone before it heard. It then learns from the other replica.
	// Each replica writes what it has heard of, in its own time, and the other may have heard only the first few.
	rig.Eventually(t, "the lost changes are written again", func() bool {
		return here.roles() == "ann owner, cat member, dan member" && here.DB.Count(t, "errand_invitations") == 0 && handedOver.roles() == "ann owner"
	})
	fresh := here.via(rig.Boot(t, rig.Setup{DB: pair.Standby}))
	for _, w := range []*team{here, there, fresh} {
		w.Get(w.path, removed.Bearer()).Is(404)
		w.Get(w.path+"/members", newcomer.Bearer()).Is(404) // No one could remove them, since the database does not know them.
		w.Get(w.path+"/invitations", lowered.Bearer()).Is(403)
		w.Get(deleted.path, w.ann.Bearer()).Is(404)
		for _, token := range invitations {
			w.isDead(token)
		}
	}
	here.Get("/events?topics="+here.topic(), removed.Bearer()).Is(404)
	losesAccess(t, here, there, afterwards)
	rig.Eventually(t, "the deleted one is deleted again", func() bool { return here.DB.Count(t, "errand_workspaces WHERE id = $1", deleted.id) == 0 })
	assert.Equal(t, "ann owner", handedOver.roles(), "without her it would be deleted, with all its data")
}

func TestALostRemovalIsRepeatedEvenIfAReplicaWithoutTheModuleWritesItsRevocationBack(t *testing.T) {
	t.Parallel()
	w := bootTeam(t, rig.Setup{Timing: tidyOften})
	bob := w.join(bobEmail, workspaces.Admin)
	w.DB.Must(t, `CREATE TABLE earlier AS SELECT * FROM errand_members WHERE role = 'admin'`)
	w.remove(w.ann, bob).Is(204)
	w.DB.Must(t, `INSERT INTO errand_members SELECT * FROM earlier`) // The row is back, and no revocation is missing.
	w.Get(w.path, bob.Bearer()).Is(404)
	rig.Eventually(t, "he is removed again", func() bool { return w.roles() == "ann owner" })
}

func TestAnOwnerWhoseRemovalWasLostOrWhoIsDisabledIsNoOneToLeaveAWorkspaceTo(t *testing.T) {
	w := startTeam(t)
	bob, cat := w.join(bobEmail, workspaces.Owner), w.join(catEmail, workspaces.Owner)
	w.DB.Must(t, `CREATE TABLE earlier AS SELECT * FROM errand_members`)
	w.remove(w.ann, bob).Is(204)
	w.DB.Must(t, `INSERT INTO errand_members SELECT * FROM earlier ON CONFLICT DO NOTHING`)
	w.DB.Must(t, `UPDATE users SET is_active = false WHERE id = $1`, cat.ID)
	w.setRole(w.ann, w.ann, workspaces.Admin).Fails(409, "LAST_OWNER")

	w.DB.Must(t, `UPDATE errand_members SET role = 'viewer' WHERE user_id = $1`, cat.ID)
	w.Send("DELETE", "/users/me", confirmed, w.ann.Bearer()).Is(204)
	assert.Equal(t, "cat owner", w.roles())
}

func TestTwoOwnersWhoGoAtOnceLeaveOne(t *testing.T) {
	first := startTeam(t)
	replica, bob := first.Replica(nil), first.SignUp(bobEmail)
	stepDown := func(w *team, self, _ rig.Account) int { return w.setRole(self, self, workspaces.Admin).Status }
	leave := func(w *team, self, _ rig.Account) int { return w.remove(self, self).Status }
	oust := func(w *team, self, other rig.Account) int { return w.remove(self, other).Status }
	for _, c := range []struct {
		act  func(*team, rig.Account, rig.Account) int
		want map[int]int
	}{{stepDown, map[int]int{200: 1, 409: 1}}, {leave, map[int]int{204: 1, 409: 1}}, {oust, map[int]int{204: 1, 404: 1}}} {
		w := first.another()
		owners, teams := []rig.Account{w.ann, w.add(bob, workspaces.Owner)}, []*team{w, w.via(replica)}
		// Both have passed the route's check before either goes on.
		release := jammed{Server: w.Server, t: t}.lock(`SELECT FROM errand_workspaces WHERE id = $1 FOR UPDATE`, w.id)
		answers := inBackground(2, func(i int) rig.Response { return rig.Response{Status: c.act(teams[i], owners[i], owners[1-i])} })
		rig.Eventually(t, "both wait", func() bool { return w.DB.Waiting(t, "Lock") == 2 })
		release()
		assert.Equal(t, c.want, answers())
		assert.Equal(t, 1, strings.Count(w.roles(), "owner"), w.roles())
	}
}

func TestRechecksAndTheDeletionOfAWorkspaceWaitForOthersInOneOrder(t *testing.T) {
	w := startTeam(t)
	a, b, c := uuid.UUID{1}, uuid.UUID{2}, uuid.UUID{3}
	inTx := func(work func(tx *database.Tx) error) error { return w.db.InTx(t.Context(), work) }
	require.NoError(t, inTx(func(tx *database.Tx) error {
		live.Recheck(tx, c, a, b, a)
		return live.Publish(tx, w.topic(), "pin.added", 1)
	}))

	// Each time, another transaction holds the first of two rows, and takes the second while ours waits for it.
	waitsInOrder := func(first, second string, ours func() rig.Response) map[int]int {
		other, err := w.DB.Begin(t.Context())
		require.NoError(t, err)
		defer func() { _ = other.Rollback(t.Context()) }()
		_, err = other.Exec(t.Context(), first)
		require.NoError(t, err)
		answer := inBackground(1, func(int) rig.Response { return ours() })
		rig.Eventually(t, "ours waits", func() bool { return w.DB.Waiting(t, "Lock") == 1 })
		_, err = other.Exec(t.Context(), second+" NOWAIT")
		require.NoError(t, err)
		require.NoError(t, other.Commit(t.Context()))
		return answer()
	}
	lockTopic := func(name string) string { return `SELECT FROM errand_topics WHERE name = '` + name + `' FOR UPDATE` }
	waitsInOrder(lockTopic("access "+b.String()), lockTopic("access "+c.String()), func() rig.Response {
		assert.NoError(t, inTx(func(tx *database.Tx) error {
			live.Recheck(tx, a, c)
			live.Recheck(tx, b)
			return nil
		}))
		return rig.Response{}
	})
	assert.Equal(t, map[int]int{204: 1}, waitsInOrder(lockTopic(w.topic()), `SELECT FROM errand_events FOR UPDATE`, func() rig.Response {
		return w.Send("DELETE", w.path, confirmed, w.ann.Bearer())
	}))
	assert.Zero(t, w.DB.Count(t, "errand_events"))
}
