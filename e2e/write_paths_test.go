package e2e

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/sdk"
)

// ownersState is all that an owner's writes have stored, less what differs by owner and by time.
const ownersState = `
	SELECT concat_ws(E'\n',
		(SELECT string_agg((to_jsonb(t) - '{id,user_id,seq,plain_seq,created_at,updated_at,completed_at}'::text[])::text
			|| (completed_at IS NULL) || (plain_seq = seq) || (updated_at = created_at), E'\n' ORDER BY seq) FROM tasks t WHERE user_id = $1),
		(SELECT string_agg((deleted_id IS NULL)::text, ' ' ORDER BY seq) FROM task_history WHERE user_id = $1),
		(SELECT task_count || ' ' || (seq = greatest(
			(SELECT max(seq) FROM tasks WHERE user_id = $1), (SELECT max(seq) FROM task_history WHERE user_id = $1)))
			FROM task_owners WHERE user_id = $1))`

func TestSingleWritesAndBatchesLeaveTheSameTasks(t *testing.T) {
	s := start(t)
	writeBothWays(t, s, s.SignUp(annEmail), s.SignUp(bobEmail))
}

// transcript is each owner's events, less what differs by owner and by time.
type transcript struct {
	mu     sync.Mutex
	events map[string][]string
}

func (s *transcript) note(ctx context.Context, tx *database.Tx, e tasks.Event) error {
	show := func(t tasks.Task) string {
		return fmt.Sprint(t.ID == uuid.Nil, t.UserID == e.Owner, t.Version, t.Title, t.Description, t.DueDate, t.Labels, t.Priority,
			t.RepeatFromCompletion, t.Completed(), t.CreatedAt.IsZero(), t.CreatedAt.Equal(t.UpdatedAt))
	}
	var stored string
	err := tx.QueryRow(ctx, ownersState, e.Owner).Scan(&stored)
	s.mu.Lock()
	defer s.mu.Unlock()
	owner := e.Owner.String()
	s.events[owner] = append(s.events[owner], fmt.Sprint(e.Kind, e.Actor.UserID == e.Owner, show(e.Before), show(e.After), stored))
	return err
}

func TestAHookHearsAndFindsTheSameOfSingleWritesAndBatches(t *testing.T) {
	t.Parallel()
	heard := &transcript{events: map[string][]string{}}
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{module.New("transcript", fx.Supply(heard), module.On((*transcript).note))}})
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	writeBothWays(t, s, ann, bob)
	heard.mu.Lock()
	defer heard.mu.Unlock()
	assert.Len(t, heard.events[ann.ID], 120)
	assert.Equal(t, heard.events[bob.ID], heard.events[ann.ID])
}

// workspaceTranscript is each event of a workspace's task, and the task as the hook's transaction then reads it.
type workspaceTranscript struct {
	service *tasks.Service
	mu      sync.Mutex
	events  []tasks.WorkspaceEvent
	stored  []tasks.Task
}

func (s *workspaceTranscript) note(ctx context.Context, tx *database.Tx, e tasks.WorkspaceEvent) error {
	stored, err := s.service.As(e.Actor.UserID).In(tx).Get(ctx, e.WorkspaceID, cmp.Or(e.After.ID, e.Before.ID))
	if errors.Is(err, tasks.ErrNotFound) {
		stored, err = tasks.Task{}, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.events, s.stored = append(s.events, e), append(s.stored, stored)
	return err
}

func TestAHookHearsAWorkspacesTaskWholeBeforeAndAfterASingleWrite(t *testing.T) {
	t.Parallel()
	heard := &workspaceTranscript{}
	w := bootTeam(t, rig.Setup{
		Options: []fx.Option{fx.Populate(&heard.service)},
		Modules: []module.Module{module.New("transcript", fx.Supply(heard), module.On((*workspaceTranscript).note))},
	})
	ann, bob := w.as(w.ann), w.as(w.join(bobEmail, workspaces.Member))
	task := add(t, ann, sdk.NewTask{Title: "x", Labels: []string{"a"}})
	change(t, bob, task.ID, sdk.TaskPatch{AssigneeID: sdk.Set(w.ann.ID), ListID: sdk.Set(addList(t, ann, sdk.NewList{Name: "Shop"}).ID)})
	change(t, bob, task.ID, sdk.TaskPatch{Title: sdk.Set("y")})
	change(t, ann, task.ID, finish)
	require.NoError(t, bob.Tasks.Delete(t.Context(), task.ID))

	heard.mu.Lock()
	defer heard.mu.Unlock()
	require.Len(t, heard.events, 5)
	var before tasks.Task
	for i, e := range heard.events {
		assert.EqualExportedValues(t, before, e.Before, i)
		assert.EqualExportedValues(t, heard.stored[i], e.After, i)
		before = heard.stored[i]
	}
}

// writeBothWays makes the same 120 writes singly for Ann and in batches for Bob, and compares what is stored after each.
func writeBothWays(t *testing.T, s *rig.Server, ann, bob rig.Account) {
	random := rand.New(rand.NewPCG(20261220, 1))
	drafts := []sdk.NewTask{
		{Title: "x"}, {Title: "Café", Description: "Œuf", DueDate: endOfJanuary}, {Title: "tea", RepeatFrom: sdk.FromCompletion},
		{Title: "Łódź", Labels: []string{"Büro", `"{,\`}, Priority: sdk.PriorityHigh},
	}
	patches := []sdk.TaskPatch{
		finish, reopen, {Title: sdk.Set("Café")}, {Title: sdk.Set("tea")}, {Description: sdk.Set("Œuf")}, {Description: sdk.Null[string]()},
		{DueDate: sdk.Set(endOfJanuary)}, {DueDate: sdk.Null[sdk.Date]()}, {Labels: sdk.Set([]string{"Büro", `"{,\`})}, {Labels: sdk.Set([]string{})},
		{Priority: sdk.Set(sdk.PriorityLow), Title: sdk.Set("Łódź")}, {Priority: sdk.Null[sdk.Priority]()},
	}
	inBatch := func(op sdk.Operation) string {
		results, err := bob.Tasks.Batch(t.Context(), op)
		require.NoError(t, err)
		return results[0].ID
	}
	var anns, bobs []string
	done := map[string]int{}
	for step := range 120 {
		switch roll, i := random.IntN(12), random.IntN(max(1, len(anns))); {
		case roll < 2 || len(anns) == 0:
			draft := drafts[done["create"]%len(drafts)]
			anns, bobs = append(anns, add(t, ann, draft).ID), append(bobs, inBatch(sdk.CreateOp(draft)))
			done["create"]++
		case roll < 4:
			require.NoError(t, ann.Tasks.Delete(t.Context(), anns[i]))
			inBatch(sdk.DeleteOp(bobs[i]))
			anns, bobs = slices.Delete(anns, i, i+1), slices.Delete(bobs, i, i+1)
			done["delete"]++
		default:
			patch := patches[random.IntN(len(patches))]
			change(t, ann, anns[i], patch)
			inBatch(sdk.UpdateOp(bobs[i], patch))
			done["update"]++
		}
		require.Equal(t, rig.Value[string](t, s.DB, ownersState, bob.ID), rig.Value[string](t, s.DB, ownersState, ann.ID), "step "+strconv.Itoa(step))
	}
	assert.Greater(t, min(done["create"], done["update"], done["delete"]), 10)
}

func TestTheServiceRefusesWhatTheRoutesDo(t *testing.T) {
	t.Parallel()
	var service *tasks.Service
	s := rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&service)}})
	ctx, owner := t.Context(), uuid.MustParse(s.SignUp(annEmail).ID)
	kept, err := service.Create(ctx, owner, tasks.Draft{Title: "kept"})
	require.NoError(t, err)
	for _, c := range []struct {
		field string
		draft tasks.Draft
	}{
		{"title", tasks.Draft{}},
		{"title", tasks.Draft{Title: " \u200b"}},
		{"title", tasks.Draft{Title: letters(256)}},
		{"title", tasks.Draft{Title: "a\x00"}},
		{"description", tasks.Draft{Title: "x", Description: "\xff"}},
		{"description", tasks.Draft{Title: "x", Description: letters(1001)}},
		{"priority", tasks.Draft{Title: "x", Priority: "urgent"}},
		{"labels", tasks.Draft{Title: "x", Labels: []string{""}}},
		{"labels", tasks.Draft{Title: "x", Labels: strings.Split("abcdefghijklmnopqrstu", "")}},
		{"dueDate", tasks.Draft{Title: "x", DueDate: new(time.Date(10_000, 1, 1, 0, 0, 0, 0, time.UTC))}},
	} {
		d := c.draft
		_, created := service.Create(ctx, owner, d)
		_, once := service.CreateOnce(ctx, owner, d, "key")
		_, batched := service.Batch(ctx, owner, []tasks.Operation{{Kind: tasks.Created, Draft: d}}, "")
		_, imported := service.Import(ctx, owner, func(yield func(tasks.Arrival, error) bool) { yield(tasks.Arrival{Draft: d}, nil) })
		_, updated := service.Update(ctx, owner, kept.ID, tasks.Patch{
			Title: input.Some(d.Title), Description: input.Some(d.Description), Priority: input.Some(d.Priority),
			Labels: input.Some(d.Labels), DueDate: input.Some(d.DueDate),
		}, nil)
		for _, err := range []error{created, once, batched, imported, updated} {
			require.ErrorIs(t, err, fault.ErrValidation, "%+v", d)
			assert.Contains(t, fault.From(err).Details[0].Field, c.field)
		}
	}
	assert.Equal(t, []string{"kept 1"}, rig.Value[[]string](t, s.DB, `SELECT array_agg(title || ' ' || version) FROM tasks`))
}
