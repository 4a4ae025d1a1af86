package e2e

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

// holding is one owner's tasks as one account reaches them, through each of two replicas.
type holding struct {
	workspace, topic string
	via              [2]rig.Account
}

func holdingsOf(account rig.Account, replicas [2]*rig.Server, spaces ...*team) []holding {
	own := holding{topic: "tasks", via: [2]rig.Account{account, account}}
	own.via[1].Client = replicas[1].Client(sdk.WithTokens(account.Tokens()))
	all := []holding{own}
	for _, w := range spaces {
		all = append(all, holding{
			workspace: w.id, topic: "workspaces/" + w.id + "/tasks", via: [2]rig.Account{w.via(replicas[0]).as(account), w.via(replicas[1]).as(account)},
		})
	}
	return all
}

// wanderer makes random writes as one account, and counts the kinds that succeed.
type wanderer struct {
	*rand.Rand
	holdings []holding
	people   []string
	deleted  []string
	done     map[string]int
}

func (w *wanderer) pick(ids []string) string {
	if len(ids) == 0 {
		return noSuchID
	}
	return ids[w.IntN(len(ids))]
}

func (w *wanderer) step(ctx context.Context) error {
	at := w.IntN(len(w.holdings))
	here, there := w.holdings[at].via[w.IntN(2)], w.holdings[(at+1+w.IntN(len(w.holdings)-1))%len(w.holdings)].workspace
	page, err := here.Tasks.Page(ctx, sdk.TaskQuery{Limit: 6, Sort: sdk.LastChangedFirst})
	all, listsErr := here.Lists.List(ctx)
	if err := errors.Join(err, listsErr); err != nil {
		return err
	}
	var ids, lists []string
	for _, task := range page.Items {
		ids = append(ids, task.ID)
	}
	for _, list := range all {
		lists = append(lists, list.ID)
	}
	id, list := w.pick(ids), w.pick(lists)
	draft := sdk.NewTask{Title: fmt.Sprint(w.Int()), DueDate: endOfJanuary, Repeat: []string{"", "FREQ=DAILY"}[w.IntN(2)]}
	create := func(change func()) func() error {
		return func() error { change(); return failureOf(here.Tasks.Create(ctx, draft)) }
	}
	update := func(patch sdk.TaskPatch) func() error {
		return func() error { return failureOf(here.Tasks.Update(ctx, id, patch)) }
	}
	writes := map[string]func() error{
		"create":            create(func() {}),
		"create in a list":  create(func() { draft.ListID = list }),
		"create a subtask":  create(func() { draft.ParentID = id }),
		"create a subtask ": create(func() { draft.ParentID = id }),
		"bring an id back":  create(func() { draft.NewID = w.pick(w.deleted) }),
		"complete":          update(sdk.TaskPatch{Completed: sdk.Set(true)}),
		"reopen":            update(sdk.TaskPatch{Completed: sdk.Set(false)}),
		"nest":              update(sdk.TaskPatch{ParentID: sdk.Set(w.pick(ids))}),
		"change the list":   update(sdk.TaskPatch{ParentID: sdk.Null[string](), ListID: sdk.Set(list)}),
		"assign":            update(sdk.TaskPatch{AssigneeID: sdk.Set(w.pick(w.people))}),
		"delete":            func() error { w.deleted = append(w.deleted, id); return here.Tasks.Delete(ctx, id) },
		"batch": func() error {
			return failureOf(here.Tasks.Batch(ctx, sdk.UpdateOp(id, finish), sdk.CreateOp(sdk.NewTask{Title: "x", ParentID: id}), sdk.DeleteOp(w.pick(ids))))
		},
		"create a list":  func() error { return failureOf(here.Lists.Create(ctx, sdk.NewList{Name: draft.Title})) },
		"create a list ": func() error { return failureOf(here.Lists.Create(ctx, sdk.NewList{Name: draft.Title})) },
		"rename a list": func() error {
			return failureOf(here.Lists.Update(ctx, list, sdk.ListPatch{Name: sdk.Set(draft.Title)}))
		},
		"delete a list":       func() error { return here.Lists.Delete(ctx, list) },
		"delete a whole list": func() error { return here.Lists.DeleteWithTasks(ctx, list) },
		"move a tree": func() error {
			return failureOf(here.Tasks.Move(ctx, sdk.Move{IDs: []string{id}, ToWorkspaceID: there}))
		},
		"move a list": func() error { return failureOf(here.Tasks.Move(ctx, sdk.Move{ListID: list, ToWorkspaceID: there})) },
	}
	kind := w.pick(slices.Sorted(maps.Keys(writes)))
	err = writes[kind]()
	if err == nil {
		w.done[strings.TrimSpace(kind)]++
	}
	if errors.Is(err, sdk.ErrNotFound) || errors.Is(err, sdk.ErrValidation) || errors.Is(err, sdk.ErrAlreadyExists) { // Another got there first.
		return nil
	}
	return err
}

func failureOf[T any](_ T, err error) error { return err }

func (c *copyOfTasks) hear(t *testing.T, event sdk.TopicEvent) {
	if strings.HasPrefix(event.Name, "list") {
		var list sdk.List
		assert.NoError(t, json.Unmarshal(event.Data, &list))
		c.applyList(list, event.Name == "list.deleted")
		return
	}
	var task sdk.Task
	assert.NoError(t, json.Unmarshal(event.Data, &task), event.Name)
	c.apply(task, event.Name == "deleted")
}

func (c *copyOfTasks) equals(tasks map[string]sdk.Task, lists []sdk.List) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return assert.ObjectsAreEqual(tasks, c.tasks) && len(lists) == len(c.lists) &&
		!slices.ContainsFunc(lists, func(list sdk.List) bool { return c.lists[list.ID] != list })
}

func TestEachMembersFollowersEndEqualToTheServerAmidListsSubtreesAndMoves(t *testing.T) {
	const seed = 20261225
	w := startTeam(t, rig.Env{"RATE_LIMIT": "off"})
	other, replicas := w.another(), [2]*rig.Server{w.Server, w.Replica(nil)}
	bob, cat := w.join(bobEmail, workspaces.Admin), w.join(catEmail, workspaces.Admin)
	other.add(bob, workspaces.Admin)
	members := [][]holding{holdingsOf(w.ann, replicas, w, other), holdingsOf(bob, replicas, w, other), holdingsOf(cat, replicas, w)}

	ctx, stop := context.WithCancel(t.Context())
	var following, during sync.WaitGroup
	defer following.Wait()
	defer stop()
	var writing atomic.Bool
	writing.Store(true)
	link := rig.NewLink(t, replicas[1].URL)
	polled, heard := make([]map[string]*copyOfTasks, len(members)), make([]map[string]*copyOfTasks, len(members))
	for i, holdings := range members {
		polled[i], heard[i] = map[string]*copyOfTasks{}, map[string]*copyOfTasks{}
		for _, h := range holdings {
			polled[i][h.topic], heard[i][h.topic] = newCopy(), newCopy()
		}
		topics, own := slices.Collect(maps.Keys(heard[i])), holdings[0].via[0]
		first := follow(t, own.Client, "", topics...)
		first.stop()
		cutOff := rig.NewAPI(t, link.URL).Client(sdk.WithTokens(own.Tokens()), sdk.WithRetry(sdk.RetryPolicy{BaseDelay: time.Millisecond}))
		following.Go(func() {
			for event, err := range cutOff.Follow(ctx, first.cursor, topics...) {
				if err != nil {
					assert.ErrorIs(t, err, context.Canceled)
					return
				}
				heard[i][event.Topic].hear(t, event)
			}
		})
		during.Go(func() {
			for random := rand.New(rand.NewPCG(seed, uint64(100+i))); writing.Load(); time.Sleep(20 * time.Millisecond) {
				h := holdings[random.IntN(len(holdings))]
				assert.NoError(t, polled[i][h.topic].poll(ctx, h.via[random.IntN(2)].Client, 1+random.IntN(9)))
			}
		})
	}
	during.Go(func() {
		for random := rand.New(rand.NewPCG(seed, 200)); writing.Load(); link.Cut() {
			time.Sleep(time.Duration(random.IntN(400)) * time.Millisecond)
		}
	})

	done := map[string]int{}
	for _, counts := range rig.Parallel(6, func(i int) map[string]int {
		writer := wanderer{
			Rand: rand.New(rand.NewPCG(seed, uint64(i))), holdings: members[i%3], people: []string{w.ann.ID, bob.ID, cat.ID}, done: map[string]int{},
		}
		for range 100 {
			assert.NoError(t, writer.step(ctx))
		}
		return writer.done
	}) {
		maps.Copy(done, counts)
	}
	writing.Store(false)
	during.Wait()
	require.Len(t, done, 17, "each kind of write has succeeded: %v", done)

	for i, holdings := range members {
		for _, h := range holdings {
			tasks, lists := stateOf(t, h.via[0]), listsOf(t, h.via[0])
			requireWhole(t, tasks, lists)
			require.NoError(t, polled[i][h.topic].poll(ctx, h.via[1].Client, 7))
			assert.True(t, polled[i][h.topic].equals(tasks, lists), "the copy that member %d polled of %s", i, h.topic)
			rig.Eventually(t, "the copy from events equals the server", func() bool { return heard[i][h.topic].equals(tasks, lists) })
		}
	}
	assert.Zero(t, w.DB.Count(t, `task_owners o WHERE task_count <> (SELECT count(*) FROM tasks WHERE user_id = o.user_id) OR known_seq <> seq`))
	assert.Zero(t, w.DB.Count(t, `tasks WHERE user_id <> $1 AND $2 IN (assignee_id, author_id)`, w.id, cat.ID), "Cat is in one workspace")
}

// requireWhole checks that an owner's tasks are trees of at most five levels, each in one of its lists.
func requireWhole(t *testing.T, tasks map[string]sdk.Task, lists []sdk.List) {
	for _, task := range tasks {
		require.True(t, task.ListID == "" || slices.ContainsFunc(lists, func(list sdk.List) bool { return list.ID == task.ListID }))
		for depth := 1; task.ParentID != ""; depth++ {
			require.Less(t, depth, 5)
			require.Contains(t, tasks, task.ParentID)
			require.Equal(t, tasks[task.ParentID].ListID, task.ListID)
			task = tasks[task.ParentID]
		}
	}
}
