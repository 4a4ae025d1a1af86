package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

var awkwardTask = sdk.NewTask{
	Title: `=HYPERLINK("x"); é,家\n`, Description: "-1\nEND:VTODO\n" + strings.Repeat("long 家 ", 30) + "end", Labels: []string{"@home", "a, b"},
	DueDate: endOfJanuary, Priority: sdk.PriorityMedium, Repeat: "FREQ=WEEKLY;BYDAY=TU", RepeatFrom: sdk.FromCompletion,
}

func exported(t *testing.T, account rig.Account, format sdk.ExportFormat) string {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, account.Tasks.Export(t.Context(), format, &file))
	return file.String()
}

func TestEachExportImportsAgainWithEveryField(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 600)
	add(t, ann, awkwardTask)
	change(t, ann, add(t, ann, sdk.NewTask{Title: "'+done", Labels: []string{"+x", "y"}}).ID, finish)
	files := map[string]string{
		"csv": exported(t, ann, sdk.CSV), "ics": exported(t, ann, sdk.ICalendar), "json": s.Get("/users/me/export", ann.Bearer()).Body,
	}
	for format, file := range files {
		other := s.SignUp(format + bobEmail)
		assert.Empty(t, importTwice(t, other, file, format, 602))
		assert.ElementsMatch(t, written(t, ann), written(t, other), format)
		assert.Equal(t, "0", s.Send("POST", "/tasks/import", file, ann.Bearer()).Is(200).Text("data.created"))
	}

	sheet, hasMark := strings.CutPrefix(files["csv"], "\uFEFF")
	assert.True(t, hasMark)
	rows, err := csv.NewReader(strings.NewReader(sheet)).ReadAll()
	require.NoError(t, err)
	for _, row := range rows[:3] {
		for _, cell := range row {
			assert.NotRegexp(t, `^[-=+@]`, cell)
		}
	}
	assert.Equal(t, `attachment; filename="tasks.csv"`, s.Get("/tasks/export?format=csv", ann.Bearer()).Header.Get("Content-Disposition"))
	s.Get("/tasks/export?format=xlsx", ann.Bearer()).Invalid("format")
}

func TestARuleForTheEndOfAMonthSurvivesAnExportInFebruary(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	february := change(t, ann, add(t, ann, sdk.NewTask{Title: "Rent", DueDate: endOfJanuary, Repeat: "FREQ=MONTHLY"}).ID, finish).NextID
	assert.Equal(t, "2090-02-28", stored(t, ann, february).DueDate.String())
	importTwice(t, bob, exported(t, ann, sdk.ICalendar), "ics", 2)
	january := s.Get("/tasks?completed=true", bob.Bearer()).Text("data.0.id")
	change(t, bob, january, reopen)
	open := change(t, bob, january, finish).NextID
	assert.Len(t, stateOf(t, bob), 2, "the task still knows its successor")
	assert.Equal(t, "2090-03-31", stored(t, bob, change(t, bob, open, finish).NextID).DueDate.String())
}

func TestTodomanReadsTheCalendar(t *testing.T) {
	if _, err := exec.LookPath("todoman"); err != nil && !rig.Required("todoman") {
		t.Skip("todoman is not installed")
	}
	ann := start(t).SignUp(annEmail)
	add(t, ann, awkwardTask)
	home := t.TempDir()
	require.NoError(t, os.Mkdir(filepath.Join(home, "list"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(home, "list", "tasks.ics"), []byte(exported(t, ann, sdk.ICalendar)), 0o600))
	require.NoError(t, os.WriteFile(filepath.Join(home, "config.py"), fmt.Appendf(nil, "path = %q", filepath.Join(home, "list")), 0o600))

	todoman := exec.CommandContext(t.Context(), "todoman", "--config", filepath.Join(home, "config.py"), "--porcelain", "list")
	todoman.Env = append(os.Environ(), "TZ=UTC", "XDG_CACHE_HOME="+home, "LC_ALL=C.UTF-8")
	listed, err := todoman.CombinedOutput()
	require.NoError(t, err, string(listed))
	read := gjson.GetBytes(listed, "0")
	assert.Equal(t, awkwardTask.Description, read.Get("description").String(), string(listed))
	assert.Contains(t, read.Get("summary").String(), `=HYPERLINK("x"); é,家`)
	assert.Equal(t, `[5,false,3789504000]`, read.Get("[priority,completed,due]").Raw)
}

func TestReopeningAnImportedTaskRemovesOnlyASuccessorThatIsOpenAndUnchanged(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for title, patches := range map[string][]sdk.TaskPatch{
		"untouched": nil, "done": {finish}, "edited": {{Description: sdk.Set("paid in cash")}},
		"edited and done": {{Labels: sdk.Set([]string{"late"})}, finish}, "postponed": {{DueDate: sdk.Set(sdk.Date{Year: 2090, Month: 3, Day: 2})}},
	} {
		january := add(t, ann, sdk.NewTask{Title: title, DueDate: endOfJanuary, Repeat: "FREQ=MONTHLY"})
		february := change(t, ann, january.ID, finish).NextID
		for _, patch := range patches {
			change(t, ann, february, patch)
		}
	}
	for format, path := range map[string]string{"csv": "/tasks/export?format=csv", "ics": "/tasks/export?format=ics", "json": "/users/me/export"} {
		bob := s.SignUp(format + bobEmail)
		s.Send("POST", "/tasks/import", s.Get(path, ann.Bearer()).Is(200).Body, bob.Bearer()).Is(200)
		for _, id := range s.Get("/tasks?dueTo=2090-01-31", bob.Bearer()).Is(200).List("data.#.id") {
			change(t, bob, id, reopen)
		}
		later := s.Get("/tasks?dueFrom=2090-02-01&dueTo=2090-03-02", bob.Bearer()).Is(200).List("data.#.title")
		assert.ElementsMatch(t, []string{"done", "edited", "edited and done", "postponed"}, later, format)
	}
}
