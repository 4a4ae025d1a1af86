package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

var march1 = sdk.Date{Year: 2026, Month: time.March, Day: 1}

func TestATaskIsCreatedReadChangedAndDeleted(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	assert.JSONEq(t, `{"data":[]}`, s.Get("/tasks", ann.Bearer()).Is(200).Body)

	created := s.Post("/tasks", rig.Object{"title": " Buy milk ", "description": " ", "completed": true, "userId": noSuchID}, ann.Bearer()).Is(201)
	assert.Equal(t, `["Buy milk",null,false,null,null,[],1]`, created.At("data.[title,description,completed,completedAt,dueDate,labels,version]").Raw)
	assert.Equal(t, ann.ID, created.Text("data.userId"))
	location := created.Header.Get("Location")
	assert.Equal(t, created.Body, s.Get(location, "authorization: bearer "+ann.Tokens().Access).Is(200).Body)

	add(t, ann, sdk.NewTask{Title: "Newer"})
	assert.Equal(t, []string{"Newer", "Buy milk"}, s.Get("/tasks", ann.Bearer()).List("data.#.title"))

	require.NoError(t, ann.Tasks.Delete(t.Context(), created.Text("data.id")))
	s.Get(location, ann.Bearer()).Fails(404, "NOT_FOUND")
	require.ErrorIs(t, ann.Tasks.Delete(t.Context(), created.Text("data.id")), sdk.ErrNotFound)
	require.ErrorIs(t, ann.Tasks.Delete(t.Context(), ""), sdk.ErrValidation)
}

func TestAPatchChangesOnlyWhatItNames(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	want := add(t, ann, sdk.NewTask{Title: "Title", Description: "Words", DueDate: march1, Labels: []string{" home ", "home", "b"}})
	assert.Equal(t, []string{"home", "b"}, want.Labels)

	step := func(patch sdk.TaskPatch, change func(got sdk.Task)) {
		t.Helper()
		got, err := ann.Tasks.Update(t.Context(), want.ID, patch)
		require.NoError(t, err)
		assert.False(t, got.UpdatedAt.Before(want.UpdatedAt))
		want.Version, want.UpdatedAt = want.Version+1, got.UpdatedAt
		change(got)
		assert.Equal(t, want, got)
	}
	step(sdk.TaskPatch{Completed: sdk.Set(true)}, func(got sdk.Task) { want.Completed, want.CompletedAt = true, got.UpdatedAt })
	step(sdk.TaskPatch{Completed: sdk.Set(true), Title: sdk.Set("New")}, func(sdk.Task) { want.Title = "New" })
	step(sdk.TaskPatch{Description: sdk.Null[string]()}, func(sdk.Task) { want.Description = "" })
	step(sdk.TaskPatch{DueDate: sdk.Null[sdk.Date](), Labels: sdk.Set([]string{})}, func(sdk.Task) { want.DueDate, want.Labels = sdk.Date{}, []string{} })
	step(sdk.TaskPatch{Completed: sdk.Set(false)}, func(sdk.Task) { want.Completed, want.CompletedAt = false, time.Time{} })
	assert.Equal(t, []string{"New"}, titles(t, ann, sdk.TaskQuery{Search: "new"}))
	assert.Empty(t, titles(t, ann, sdk.TaskQuery{Search: "words"}))
}

func TestBadTaskFieldsAreNamedAndStoreNothing(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	var labels []string
	for i := range 21 {
		labels = append(labels, fmt.Sprintf("%02d", i)+letters(48))
	}
	fits := s.Post("/tasks", rig.Object{"title": strings.Repeat("🙂", 255), "description": letters(1000), "labels": labels[:20]}, ann.Bearer()).Is(201)
	path := fits.Header.Get("Location")

	for field, values := range map[string][]any{
		"title":       {nil, " ", 7, strings.Repeat("🙂", 256), "a\x00b"},
		"description": {true, letters(1001), "\x00"},
		"dueDate":     {"2026-02-30", "01/03/2026", "2026-03-01T00:00:00Z", "0000-01-01", "", 20260301},
		"labels":      {"home", []any{1}, []any{nil}, []string{" "}, []string{letters(51)}, []string{"\x00"}, labels},
	} {
		for _, value := range values {
			s.Post("/tasks", rig.Object{"title": "ok", field: value}, ann.Bearer()).Invalid(field)
			s.Patch(path, rig.Object{field: value}, ann.Bearer()).Invalid(field)
		}
	}
	assert.Equal(t, "completed must be true or false", s.Patch(path, rig.Object{"completed": "yes"}, ann.Bearer()).Invalid("completed").Text("error.message"))
	s.Patch(path, rig.Object{"completed": nil, "title": ""}, ann.Bearer()).Invalid("title", "completed")
	s.Patch(path, rig.Object{"Title": "unknown fields are ignored"}, ann.Bearer()).Invalid("body")
	for _, method := range []string{"GET", "PATCH", "DELETE"} {
		s.Send(method, "/tasks/42", `{"title":"x"}`, ann.Bearer()).Invalid("id")
	}
	s.Post("/tasks", rig.Object{"title": "ok"}, ann.Bearer(), "Idempotency-Key: "+letters(256)).Invalid("Idempotency-Key")
	assert.Equal(t, "["+fits.At("data").Raw+"]", s.Get("/tasks", ann.Bearer()).At("data").Raw)
}

func TestNoRouteShowsOrChangesAnotherAccountsTask(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), admin(t, s, bobEmail)
	add(t, ann, sdk.NewTask{Title: "secret one"})
	task := add(t, ann, sdk.NewTask{Title: "secret two", Labels: []string{"x"}, IdempotencyKey: "shared"})
	pageCursor := s.Get("/tasks?limit=1", ann.Bearer()).Text("meta.nextCursor")
	syncCursor := s.Get("/tasks/changes?limit=1", ann.Bearer()).Text("data.cursor")
	add(t, bob, sdk.NewTask{Title: "his own", IdempotencyKey: "shared"})

	for _, method := range []string{"GET", "PATCH", "DELETE"} {
		for _, condition := range []string{"X-None: 1", `If-Match: "1"`, `If-Match: "9"`, `If-None-Match: "1"`} {
			theirs := s.Send(method, "/tasks/"+task.ID, `{"title":"taken"}`, bob.Bearer(), condition).Fails(404, "NOT_FOUND")
			assert.Equal(t, s.Send(method, "/tasks/"+noSuchID, `{"title":"taken"}`, bob.Bearer(), condition).Body, theirs.Body)
		}
	}
	for _, path := range []string{
		"/tasks", "/tasks?q=secret", "/tasks?label=x", "/tasks?limit=9&cursor=" + pageCursor, "/tasks/changes", "/api/tasks", "/users/me/export",
	} {
		assert.NotContains(t, s.Get(path, bob.Bearer()).Is(200).Body, "secret", path)
	}
	s.Get("/tasks/changes?since="+syncCursor, bob.Bearer()).Fails(410, "CURSOR_EXPIRED")
	s.Get("/tasks/events?since="+syncCursor, bob.Bearer()).Fails(410, "CURSOR_EXPIRED")
	events := watch(t, bob, sdk.FromStart)
	assert.Equal(t, "his own", events.next().Task.Title)
	add(t, ann, sdk.NewTask{Title: "secret three"})
	add(t, bob, sdk.NewTask{Title: "his next"})
	assert.Equal(t, "his next", events.next().Task.Title)

	after, err := ann.Tasks.Get(t.Context(), task.ID)
	require.NoError(t, err)
	assert.Equal(t, task, after)
}

func TestETagsGuardWritesAndSaveReads(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	task := add(t, ann, sdk.NewTask{Title: "first"})
	path := "/tasks/" + task.ID
	etag := s.Get(path, ann.Bearer()).Header.Get("ETag")
	for _, held := range []string{etag, "W/" + etag, `"other", ` + etag, "*"} {
		assert.Empty(t, s.Get(path, ann.Bearer(), "If-None-Match: "+held).Is(304).Body)
	}

	statuses := rig.Parallel(10, func(i int) int {
		return s.Patch(path, rig.Object{"title": fmt.Sprint(i)}, ann.Bearer(), "If-Match: "+etag).Status
	})
	assert.Equal(t, map[int]int{200: 1, 412: 9}, rig.Tally(statuses))

	s.Get(path, ann.Bearer(), "If-None-Match: "+etag).Is(200)
	s.Patch(path, rig.Object{"title": "x"}, ann.Bearer(), "If-Match: nonsense").Fails(412, "PRECONDITION_FAILED")
	require.ErrorIs(t, ann.Tasks.Delete(t.Context(), task.ID, sdk.IfVersion(1)), sdk.ErrPreconditionFailed)
	_, err := ann.Tasks.Update(t.Context(), task.ID, sdk.TaskPatch{Completed: sdk.Set(true)}, sdk.IfVersion(2))
	require.NoError(t, err)
	require.NoError(t, ann.Tasks.Delete(t.Context(), task.ID, sdk.IfVersion(3)))
}

func TestOneIdempotencyKeyGivesOneTaskAndTheFirstAnswer(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	create := func(title string) rig.Response {
		return s.Post("/tasks", rig.Object{"title": title, "dueDate": "2026-03-01", "labels": []string{"a"}}, ann.Bearer(), "Idempotency-Key: k")
	}
	answers := rig.Tally(rig.Parallel(10, func(int) string { return create("once").Body }))
	assert.Len(t, answers, 1)
	assert.Equal(t, 1, s.DB.Count(t, "tasks"))
	create("another").Fails(422, "IDEMPOTENCY_MISMATCH")

	require.NoError(t, ann.Tasks.Delete(t.Context(), create("once").Text("data.id")))
	assert.Contains(t, answers, create(" once ").Is(201).Body)
	assert.Zero(t, s.DB.Count(t, "tasks"), "a late repeat must not bring the task back")

	s.DB.Must(t, `UPDATE task_idempotency SET created_at = now() - interval '24 hours'`)
	create("another").Is(201)
}

// forgetful loses the answer to the first write.
type forgetful struct {
	next    http.RoundTripper
	dropped atomic.Bool
}

func (f *forgetful) RoundTrip(r *http.Request) (*http.Response, error) {
	response, err := f.next.RoundTrip(r)
	if err == nil && r.Method != http.MethodGet && !f.dropped.Swap(true) {
		_ = response.Body.Close()
		return nil, http.ErrHandlerTimeout
	}
	return response, err
}

func TestTheSDKRetriesAWriteWhoseAnswerIsLostOnlyWhereThatIsSafe(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	lossy := func() *sdk.TasksService {
		return s.Client(sdk.WithTokens(ann.Tokens()), sdk.WithHTTPClient(&http.Client{Transport: &forgetful{next: s.HTTP.Transport}})).Tasks
	}
	task, err := lossy().Create(t.Context(), sdk.NewTask{Title: "once"})
	require.NoError(t, err)
	assert.Equal(t, []string{"once"}, titles(t, ann, sdk.TaskQuery{}))

	_, err = lossy().Update(t.Context(), task.ID, sdk.TaskPatch{Title: sdk.Set("twice")})
	require.ErrorIs(t, err, http.ErrHandlerTimeout)
	assert.EqualValues(t, 2, s.Get("/tasks/"+task.ID, ann.Bearer()).At("data.version").Int())

	require.NoError(t, lossy().Delete(t.Context(), task.ID))
	assert.Zero(t, s.DB.Count(t, "tasks"))
}

func TestAnAccountHoldsAtMostAHundredThousandTasks(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	first := add(t, ann, sdk.NewTask{Title: "first", IdempotencyKey: "k"})
	s.DB.Must(t, `UPDATE task_owners SET task_count = 99998`)
	statuses := rig.Parallel(6, func(int) int { return s.Post("/tasks", rig.Object{"title": "x"}, ann.Bearer()).Status })
	assert.Equal(t, map[int]int{201: 2, 409: 4}, rig.Tally(statuses))
	_, err := ann.Tasks.Create(t.Context(), sdk.NewTask{Title: "x"})
	require.ErrorIs(t, err, sdk.ErrLimitReached)
	assert.Equal(t, first, add(t, ann, sdk.NewTask{Title: "first", IdempotencyKey: "k"}))

	require.NoError(t, ann.Tasks.Delete(t.Context(), first.ID))
	add(t, ann, sdk.NewTask{Title: "room again"})
}
