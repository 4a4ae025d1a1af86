package e2e

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/sdk"
)

// boards is a server with the topics board:ID, which anyone may follow who is not barred from them.
type boards struct {
	*rig.Server
	t      testing.TB
	db     *database.DB
	barred sync.Map // By the account's id, a space and the board's. A board's id alone means that it was deleted.
}

func startBoards(t testing.TB, setup rig.Setup) *boards {
	b := &boards{t: t}
	mayFollow := func(_ context.Context, caller token.Identity, id string) (bool, error) {
		if _, isDeleted := b.barred.Load(id); isDeleted {
			return false, fmt.Errorf("reading the board: %w", fault.ErrNotFound)
		}
		_, isBarred := b.barred.Load(caller.UserID.String() + " " + id)
		return id != "" && !isBarred, nil
	}
	setup.Modules = append(setup.Modules,
		module.New("boards", module.Contribute[live.Topics](func() live.Topics { return live.Topics{Name: "board", MayFollow: mayFollow} })))
	setup.Options = append(setup.Options, fx.Populate(&b.db))
	b.Server = rig.Boot(t, setup)
	return b
}

func (b *boards) publish(topic string, values ...int) {
	b.t.Helper()
	require.NoError(b.t, b.db.InTx(b.t.Context(), func(tx *database.Tx) error {
		for _, value := range values {
			require.NoError(b.t, live.Publish(tx, topic, "moved", value))
		}
		return nil
	}))
}

func (b *boards) bar(account rig.Account, board string) {
	b.barred.Store(account.ID+" "+board, true)
	require.NoError(b.t, b.db.InTx(b.t.Context(), func(tx *database.Tx) error {
		live.Recheck(tx, uuid.MustParse(account.ID))
		return nil
	}))
}

// following is a Follow that a test steps through.
type following struct {
	t      *testing.T
	events chan sdk.TopicEvent
	failed chan error
	cursor string
	stop   func()
}

func follow(t *testing.T, client *sdk.Client, since string, topics ...string) *following {
	ctx, stop := context.WithCancel(t.Context())
	f := &following{t: t, events: make(chan sdk.TopicEvent), failed: make(chan error, 1), cursor: since, stop: stop}
	go func() {
		for event, err := range client.Follow(ctx, since, topics...) {
			if err != nil {
				f.failed <- err
				return
			}
			select {
			case f.events <- event:
			case <-ctx.Done():
			}
		}
	}()
	if since == "" {
		f.hears("open")
	}
	return f
}

func (f *following) next() sdk.TopicEvent {
	f.t.Helper()
	event := receive(f.t, f.events, 30*time.Second)
	f.cursor = event.Cursor
	return event
}

// hears takes the next events, each as "name topic data".
func (f *following) hears(want ...string) {
	f.t.Helper()
	for _, line := range want {
		event := f.next()
		assert.Equal(f.t, line, strings.TrimSpace(fmt.Sprint(event.Name, " ", event.Topic, " ", string(event.Data))))
	}
}

func TestOneStreamHasAModulesTopicsAndTasksAndResumesOnAnotherReplica(t *testing.T) {
	t.Parallel()
	b := startBoards(t, rig.Setup{})
	ann := b.SignUp(annEmail)
	b.publish("board:1", 0)
	raw := streamAt(t, b.API, "/events?topics=board:1,+tasks,board:2,board:1,", ann.Bearer())
	defer raw.Close()
	assert.Regexp(t, `^id: [\w-]+\n\n$`, receive(t, raw.frames, 30*time.Second))

	b.publish("board:3", 0)
	b.publish("board:2", 1)
	frame := receive(t, raw.frames, 30*time.Second)
	assert.Regexp(t, `^event: moved\nid: [\w-]+\ndata: {"topic":"board:2","data":1}\n\n$`, frame)
	cursor := regexp.MustCompile(`id: (.*)`).FindStringSubmatch(frame)[1]

	add(t, b.SignUp(bobEmail), sdk.NewTask{Title: "his"})
	task := add(t, ann, sdk.NewTask{Title: "hers"})
	other := b.Replica(nil)
	f := follow(t, other.Client(sdk.WithTokens(ann.Tokens())), cursor, "board:1", "board:2", "tasks")
	event := f.next()
	var heard sdk.Task
	require.NoError(t, json.Unmarshal(event.Data, &heard))
	assert.Equal(t, []any{"tasks", "task", task}, []any{event.Topic, event.Name, heard})
	require.NoError(t, ann.Tasks.Delete(t.Context(), task.ID))
	f.hears(`deleted tasks {"id":"` + task.ID + `"}`)
	b.publish("board:1", 2, 3)
	f.hears("moved board:1 2", "moved board:1 3")

	resumed := streamAt(t, other.API, "/events?topics=board:1,board:2,tasks&since="+cursor, ann.Bearer(), "Last-Event-ID: "+f.cursor)
	defer resumed.Close()
	assert.Equal(t, "id: "+f.cursor+"\n\n", receive(t, resumed.frames, 30*time.Second))
	require.NoError(t, ann.Auth.SignOut(t.Context()))
	require.ErrorIs(t, receive(t, f.failed, 30*time.Second), sdk.ErrUnauthorized)
}

func TestAMadeUpTopicOrCursorIsRefused(t *testing.T) {
	t.Parallel()
	b := startBoards(t, rig.Setup{})
	ann := b.SignUp(annEmail)
	b.bar(ann, "secret")
	for _, topics := range []string{"nothing", "board", "board:secret", "tasks,board:secret", "tasks:" + ann.ID} {
		assert.Contains(t, b.Get("/events?topics="+topics, ann.Bearer()).Fails(404, "NOT_FOUND").Body, "or you may not follow it")
	}
	var many []string
	for i := range 201 {
		many = append(many, fmt.Sprintf("board:%03d%s", i, strings.Repeat("/:@=", 22)))
	}
	for _, topics := range []string{"", ",", "Board", "board:%22", "board:%00", "board:" + letters(95), strings.Join(many, ",")} {
		b.Get("/events?topics="+topics, ann.Bearer()).Invalid("topics")
	}
	f := follow(t, ann.Client, "", many[:200]...)
	b.publish(many[199], 1)
	b.publish(many[0], 2)
	f.next()
	f.next()
	f = follow(t, ann.Client, f.cursor, many[:200]...)
	b.publish(many[7], 3)
	f.hears("moved " + many[7] + " 3")

	tasksCursor := b.Get("/tasks/changes", ann.Bearer()).Text("data.cursor")
	for _, cursor := range []string{"0", "x", tasksCursor, f.cursor[:len(f.cursor)-4], "B" + f.cursor[1:]} {
		b.Get("/events?topics=tasks&since="+cursor, ann.Bearer()).Invalid("since")
		b.Get("/events?topics=tasks", ann.Bearer(), "Last-Event-ID: "+cursor).Invalid("Last-Event-ID")
	}
}

func TestAMistakeInPublishingIsNamedAndSendsNothing(t *testing.T) {
	t.Parallel()
	b := startBoards(t, rig.Setup{})
	f := follow(t, b.SignUp(annEmail).Client, "", "board:1")
	require.NoError(t, b.db.InTx(t.Context(), func(tx *database.Tx) error {
		require.ErrorContains(t, live.Publish(tx, "board:a b", "moved", 1), "a topic must be")
		for _, name := range []string{"", "reset", "a\nid: x"} {
			require.ErrorContains(t, live.Publish(tx, "board:1", name, 1), "an event's name")
		}
		assert.Equal(t, fault.TooLarge, fault.From(live.Publish(tx, "board:1", "moved", letters(32<<10))).Kind)
		require.Error(t, tx.Savepoint(t.Context(), func() error {
			require.NoError(t, live.Publish(tx, "board:1", "undone", 1))
			return errVetoed
		}))
		require.NoError(t, live.Publish(tx, "board:1", "largest", letters(32<<10-2)))
		return live.Publish(tx, "board:1", "spaced", json.RawMessage("{\n \"a\": \"x\\n\\u0000\"\n}"))
	}))
	assert.Len(t, f.next().Data, 32<<10)
	f.hears(`spaced board:1 {"a":"x\n\u0000"}`)

	twice := module.New("twice", module.Contribute[live.Topics](func() live.Topics { return live.Topics{Name: "tasks"} }))
	_, err := rig.Build(rig.BaseEnv(b.DB), io.Discard, []module.Module{twice})
	require.ErrorContains(t, err, `the name of the topics "tasks" must be unique`)
}

// Not parallel: it holds the product to a deadline.
func TestATopicThatIsLostIsGoneWithinASecondAndTheOthersGoOn(t *testing.T) {
	b := startBoards(t, rig.Setup{})
	ann, bob := b.SignUp(annEmail), b.SignUp(bobEmail)
	other := b.Replica(nil)
	hers, his := follow(t, other.Client(sdk.WithTokens(ann.Tokens())), "", "board:1", "board:2"), follow(t, bob.Client, "", "board:1")
	before := hers.cursor

	b.bar(ann, "1")
	assert.Equal(t, sdk.EventGone, receive(t, hers.events, time.Second).Name)
	b.publish("board:1", 1)
	his.hears("moved board:1 1")
	b.publish("board:2", 2)
	hers.hears("moved board:2 2")
	follow(t, ann.Client, before, "board:1", "board:2").hears("gone board:1 null", "moved board:2 2")

	b.barred.Clear()
	follow(t, ann.Client, hers.cursor, "board:1", "board:2").hears("reset board:1 null")
}

func TestATopicThatIsLostInSilenceIsGoneAtTheNextCheck(t *testing.T) {
	t.Parallel()
	b := startBoards(t, rig.Setup{Timing: func(l *timing.Limits) { l.RecheckTopics = 50 * time.Millisecond }})
	ann := b.SignUp(annEmail)
	f := follow(t, ann.Client, "", "board:1", "board:2")
	b.barred.Store("1", true)
	f.hears("gone board:1 null")
	b.barred.Store(ann.ID+" 2", true)
	f.hears("gone board:2 null")
}

func TestACursorResumesOnlyItsOwnAccountsTopics(t *testing.T) {
	t.Parallel()
	b := startBoards(t, rig.Setup{})
	ann := b.SignUp(annEmail)
	f := follow(t, ann.Client, "", "board:plumless", "board:buckeroo") // They have one CRC-32.
	before := f.cursor
	b.publish("board:plumless", 1)
	f.hears("moved board:plumless 1")
	b.publish("board:buckeroo", 2)
	f.hears("moved board:buckeroo 2")
	f = follow(t, ann.Client, f.cursor, "board:plumless", "board:buckeroo")
	b.publish("board:plumless", 3)
	f.hears("moved board:plumless 3")

	follow(t, b.SignUp(bobEmail).Client, before, "board:plumless").hears("reset board:plumless null")
	rotated := b.Replica(rig.Env{"JWT_SECRET": letters(40), "JWT_PREVIOUS_SECRETS": rig.BaseEnv(b.DB)["JWT_SECRET"]})
	follow(t, rotated.Client(sdk.WithTokens(ann.Tokens())), before, "board:plumless").hears("moved board:plumless 1")
	replaced := b.Replica(rig.Env{"JWT_SECRET": letters(40)})
	follow(t, replaced.Client(sdk.WithTokens(ann.Tokens())), before, "board:plumless").hears("reset board:plumless null")
}

func TestTheHubOfTasksTakesTwentyFollowersOfAnOwner(t *testing.T) {
	t.Parallel()
	var hub *tasks.Hub
	rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&hub)}})
	owner := uuid.New()
	failures := rig.Parallel(25, func(int) error {
		_, err := hub.Follow(t.Context(), owner, nil)
		return err
	})
	assert.Equal(t, map[error]int{nil: 20, tasks.ErrTooManyOpen: 5}, rig.Tally(failures))
}

func TestAPollOfMoreTopicsThanOneQueryTakesWakesTheFollowersOfAll(t *testing.T) {
	t.Parallel()
	s, signals := startBoards(t, rig.Setup{}), make([]feed.Signal, 1100)
	store := feed.NewStore(s.db)
	require.NoError(t, s.db.InTx(t.Context(), func(tx *database.Tx) (err error) {
		for i := range signals {
			signals[i] = feed.NewSignal()
			store.Follow(fmt.Sprint("board:", i), feed.Position{}, signals[i])
			err = cmp.Or(err, live.Publish(tx, fmt.Sprint("board:", i), "moved", i))
		}
		return err
	}))
	store.Start()
	defer store.Stop()
	rig.Eventually(t, "each is woken", func() bool {
		return !slices.ContainsFunc(signals, func(signal feed.Signal) bool { return len(signal) == 0 })
	})
}

func TestATopicThatCannotBeResumedIsReset(t *testing.T) {
	t.Parallel()
	b := startBoards(t, rig.Setup{})
	ann := b.SignUp(annEmail)
	for i, lose := range []func(topic string){
		func(string) { // Its events have expired.
			b.DB.Must(t, `UPDATE errand_events SET published_at = published_at - interval '24 hours'`)
			b.RunJobs("platform.events")
		},
		func(topic string) { // A restore has undone them, and others have come since.
			b.DB.Must(t, `TRUNCATE errand_events, errand_topics`)
			b.publish(topic, 7, 8, 9)
		},
		func(topic string) { // 10,000 more have come.
			b.DB.Must(t, `UPDATE errand_topics SET seq = seq + (9999::bigint << 20) WHERE name = $1`, topic)
			b.publish(topic, 7)
		},
	} {
		topic := fmt.Sprint("board:", i)
		f := follow(t, ann.Client, "", topic, "board:other")
		b.publish(topic, 1)
		f.hears("moved " + topic + " 1")
		f.stop()
		b.publish(topic, 2)
		lose(topic)

		f = follow(t, ann.Client, f.cursor, topic, "board:other")
		f.hears("reset " + topic + " null")
		b.publish(topic, 3)
		f.hears("moved " + topic + " 3")
		f.stop()
	}

	add(t, ann, sdk.NewTask{Title: "hers"})
	hers := follow(t, ann.Client, "", "tasks")
	follow(t, b.SignUp(bobEmail).Client, hers.cursor, "tasks").hears("reset tasks null")
	b.DB.Must(t, `UPDATE task_owners SET seq = seq + 1, purged_seq = seq + 1`)
	hers.hears("reset tasks null")
}

func TestPublishersWaitOnlyForTheirOwnTopicAndNeverDeadlock(t *testing.T) {
	t.Parallel()
	b := startBoards(t, rig.Setup{})
	require.NoError(t, b.db.InTx(t.Context(), func(tx *database.Tx) error {
		tx.BeforeCommit("~", func(context.Context) error { // After its event, with board:1 locked.
			b.publish("board:2", 1)
			return nil
		})
		return live.Publish(tx, "board:1", "moved", 1)
	}))
	failures := rig.Parallel(40, func(i int) error {
		return b.db.InTx(t.Context(), func(tx *database.Tx) error {
			_ = live.Publish(tx, fmt.Sprint("board:", 1+i%2), "moved", i)
			return live.Publish(tx, fmt.Sprint("board:", 2-i%2), "moved", i)
		})
	})
	assert.Equal(t, map[error]int{nil: 40}, rig.Tally(failures))
	assert.Equal(t, 82, b.DB.Count(t, "errand_events"))
}

// contexts is a source whose news is the context that it is asked with.
type contexts struct {
	ready chan struct{}
	asked chan context.Context
}

func (c contexts) Ready() <-chan struct{} { return c.ready }
func (c contexts) Close()                 {}

func (c contexts) Next(ctx context.Context) ([]server.Event, error) {
	c.asked <- ctx
	return []server.Event{{ID: "1"}}, nil
}

func TestASourcesContextLastsAsLongAsItsStream(t *testing.T) {
	source := contexts{ready: make(chan struct{}, 1), asked: make(chan context.Context, 1)}
	s := startOutside(t, server.Get("/live", server.SignedIn, func(c *fiber.Ctx) error { return server.Events(c, source) }))
	stream := streamAt(t, s.API, "/live", s.SignUp(annEmail).Bearer())
	source.ready <- struct{}{}
	child, cancel := context.WithCancel(receive(t, source.asked, 30*time.Second))
	defer cancel()
	source.ready <- struct{}{}
	receive(t, source.asked, 30*time.Second)
	require.NoError(t, child.Err())
	stream.Close()
	receive(t, child.Done(), 30*time.Second)
	require.ErrorIs(t, context.Cause(child), context.Canceled)
}
