package e2e

import (
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/sdk"
)

var sorts = []sdk.Sort{sdk.NewestFirst, sdk.OldestFirst, sdk.DueFirst, sdk.LastChangedFirst}

func TestPagesShowEachTaskOnceEvenWithOneTimestamp(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 120)
	s.DB.Must(t, `UPDATE tasks SET created_at = now(), updated_at = now(), due_date = CASE WHEN seq % 2 = 0 THEN date '2030-01-01' END`)
	for _, sort := range sorts {
		paged := titles(t, ann, sdk.TaskQuery{Sort: sort, Limit: 7})
		assert.Len(t, rig.Tally(paged), 120, sort)
		assert.Equal(t, s.Get("/tasks?sort="+string(sort), ann.Bearer()).List("data.#.title"), paged, sort)
	}
	assert.Equal(t, "null", s.Get("/tasks?limit=120", ann.Bearer()).At("meta.nextCursor").Raw)
	assert.Equal(t, "data", s.Get("/tasks", ann.Bearer()).Keys("@this"))
}

func TestFiltersAndOrders(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	march2 := sdk.Date{Year: 2026, Month: 3, Day: 2}
	a := add(t, ann, sdk.NewTask{Title: "a", DueDate: march2, Labels: []string{"cafe\u0301", `{"x",y}`}})
	add(t, ann, sdk.NewTask{Title: "b"})
	add(t, ann, sdk.NewTask{Title: "c", DueDate: march1, Labels: []string{"caf\u00e9"}})
	_, err := ann.Tasks.Update(t.Context(), a.ID, sdk.TaskPatch{Completed: sdk.Set(true)})
	require.NoError(t, err)

	for _, c := range []struct {
		query sdk.TaskQuery
		want  []string
	}{
		{sdk.TaskQuery{}, []string{"c", "b", "a"}},
		{sdk.TaskQuery{Sort: sdk.OldestFirst}, []string{"a", "b", "c"}},
		{sdk.TaskQuery{Sort: sdk.DueFirst}, []string{"c", "a", "b"}},
		{sdk.TaskQuery{Sort: sdk.LastChangedFirst}, []string{"a", "c", "b"}},
		{sdk.TaskQuery{Completed: sdk.Set(true)}, []string{"a"}},
		{sdk.TaskQuery{Completed: sdk.Set(false)}, []string{"c", "b"}},
		{sdk.TaskQuery{Label: "caf\u00e9"}, []string{"c", "a"}},
		{sdk.TaskQuery{Label: `{"x",y}`}, []string{"a"}},
		{sdk.TaskQuery{DueFrom: march2}, []string{"a"}},
		{sdk.TaskQuery{DueTo: march1}, []string{"c"}},
		{sdk.TaskQuery{DueFrom: march1, DueTo: march2, Completed: sdk.Set(false)}, []string{"c"}},
	} {
		c.query.Limit = 1
		assert.Equal(t, c.want, titles(t, ann, c.query), "%+v", c.query)
	}
}

func TestSearchIsLiteralAndIgnoresCaseInAnyScript(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for _, title := range []string{"100% done", "1000 done", "a_b", "axb", `back\slash?`, "viel ärger", "Straße", "ΟΔΟΣ", "İstanbul", "pasted\u00a0text", "'; DROP TABLE tasks; --"} {
		add(t, ann, sdk.NewTask{Title: title})
	}
	add(t, ann, sdk.NewTask{Title: "described", Description: "Привет"})
	for search, want := range map[string]string{
		"100%": "100% done", "a_b": "a_b", `\slash?`: `back\slash?`, "ÄRGER": "viel ärger", "A\u0308rger": "viel ärger",
		"STRASSE": "Straße", "οδος": "ΟΔΟΣ", "istanbul": "İstanbul", "pasted text": "pasted\u00a0text",
		"пРИВЕТ": "described", "'; drop": "'; DROP TABLE tasks; --",
	} {
		assert.Equal(t, []string{want}, titles(t, ann, sdk.TaskQuery{Search: search}), search)
	}
}

func TestABadQueryNamesItsParameter(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 2)
	cursor := s.Get("/tasks?limit=1", ann.Bearer()).Text("meta.nextCursor")
	for path, field := range map[string]string{
		"/tasks?limit=0": "limit", "/tasks?limit=501": "limit", "/tasks?limit=ten": "limit", "/tasks?limit=1&limit=2": "limit",
		"/tasks?cursor=nonsense": "cursor", "/tasks?sort=dueDate&cursor=" + cursor: "cursor", "/tasks?cursor=AH" + cursor[2:]: "cursor",
		"/tasks?sort=title": "sort", "/tasks?completed=yes": "completed",
		"/tasks?dueFrom=tomorrow": "dueFrom", "/tasks?dueTo=2026-13-01": "dueTo",
		"/tasks?q=a%00": "q", "/tasks?q=%C4rger": "q", "/tasks?label=%00": "label",
		"/tasks/changes?since=" + cursor: "since", "/tasks/changes?limit=-1": "limit", "/tasks/events?since=%00": "since",
	} {
		s.Get(path, ann.Bearer()).Invalid(field)
	}
	s.Get("/tasks/events", ann.Bearer(), "Last-Event-ID: nonsense").Invalid("Last-Event-ID")
}

func TestSlowReadersOfWholeListsHoldNoConnection(t *testing.T) {
	t.Parallel()
	var db *database.DB
	s := rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&db)}})
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 12_000)
	s.DB.Must(t, `UPDATE tasks SET description = repeat('x', 1000)`) // Far more than a socket buffers.

	lists := map[string]string{"/tasks": "data.#", "/users/me/export": "data.tasks.#"}
	bodies := map[string]io.Reader{}
	for path := range lists {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+path, nil)
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+ann.Tokens().Access)
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		defer response.Body.Close()
		bodies[path] = response.Body
	}
	var idle []bool
	rig.Eventually(t, "no connection is in use for ten checks in a row", func() bool {
		idle = append(idle, db.Pool().Stat().AcquiredConns() == 0)
		return len(idle) >= 10 && !slices.Contains(idle[len(idle)-10:], false)
	})
	for path, count := range lists {
		body, err := io.ReadAll(bodies[path])
		require.NoError(t, err)
		assert.True(t, gjson.ValidBytes(body))
		assert.EqualValues(t, 12_000, gjson.GetBytes(body, count).Int())
	}
}
