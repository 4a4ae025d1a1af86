package e2e

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

// paths gives each task as "list: parent/title", with its time if it has one.
func paths(t *testing.T, account rig.Account) (lines []string) {
	t.Helper()
	tasks, lists := stateOf(t, account), listsOf(t, account)
	requireWhole(t, tasks, lists)
	for _, task := range tasks {
		line := strings.TrimSpace(task.Title + " " + task.DueTime)
		for above := task; above.ParentID != ""; line = above.Title + "/" + line {
			above = tasks[above.ParentID]
		}
		if i := slices.IndexFunc(lists, func(list sdk.List) bool { return list.ID == task.ListID }); i >= 0 {
			line = lists[i].Name + ": " + line
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return lines
}

// zipped takes names and contents in turn.
func zipped(t *testing.T, files ...string) string {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for pair := range slices.Chunk(files, 2) {
		member, err := w.Create(pair[0])
		require.NoError(t, err)
		_, err = io.WriteString(member, pair[1])
		require.NoError(t, err)
	}
	require.NoError(t, w.Close())
	return archive.String()
}

const todoistHeader = "TYPE,CONTENT,PRIORITY,INDENT,DATE\n"

func TestAZIPOfProjectsBecomesOneListAFile(t *testing.T) {
	ann := start(t).SignUp(annEmail)
	addList(t, ann, sdk.NewList{Name: "rome"})
	warnings := importTwice(t, ann, zipped(t,
		"Backup/Rome [2203306141].csv", todoistHeader+"task,Book hotel,4,1\ntask,Compare,4,2\ntask,Ask,4,4,5 Jan 2090 15:00\ntask,Pay,4,2.0\n",
		"Backup/Paris [2203306142].csv", todoistHeader+"section,Before\ntask,Book hotel,9,1\n",
		"Backup/Inbox [1].csv", todoistHeader+"task,Book hotel,4,2\n",
		"Backup/Empty.csv", todoistHeader,
		"Backup/", "", "__MACOSX/Backup/._Rome.csv", "\x00\x05", "Backup/.DS_Store", "\x00", "README.txt", "Thank you.", "photo.png", "\x89PNG\x00\x00",
	), "zip", 6)
	assert.Equal(t, []string{
		"Book hotel", "Paris: Book hotel", "rome: Book hotel", "rome: Book hotel/Compare", "rome: Book hotel/Compare/Ask 15:00", "rome: Book hotel/Pay",
	}, paths(t, ann))
	assert.Len(t, listsOf(t, ann), 3)
	assert.Equal(t, "1: “README.txt” has no tasks that Errand can read, and was left out\n1: “photo.png” has no tasks that Errand can read, and was left out\n"+
		"3: “Paris [2203306142].csv”: The priority “9” is not known, and was kept in the description\n", warnings)
}

func TestEqualRowsOfDifferentFilesOrParentsAreDifferentTasks(t *testing.T) {
	ann := start(t).SignUp(annEmail)
	trip := func(city string) string { return "task," + city + ",4,1\ntask,Book hotel,4,2\n" }
	importTwice(t, ann, todoistHeader+trip("Rome"), "todoist", 2)
	_, err := ann.Tasks.Import(t.Context(), strings.NewReader(todoistHeader+trip("Paris")+trip("Rome")), sdk.ImportOptions{})
	require.NoError(t, err)
	importTwice(t, ann, zipped(t, ".NET [1].csv", "title\nRead", ".NET [2].csv", "title\nRead", letters(60_000)+".csv", "title\nx"), "zip", 3)
	assert.Equal(t, []string{".NET: Read", ".NET: Read", "Paris", "Paris/Book hotel", "Rome", "Rome/Book hotel", letters(99) + "…: x"}, paths(t, ann))
}

func TestAZIPThatCannotBeImportedSaysWhyAndChangesNothing(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	send := func(file string) rig.Response { return s.Send("POST", "/tasks/import", file, ann.Bearer()) }
	const good = "title\nfirst"
	half := strings.Repeat("\n", 16<<20)
	assert.Contains(t, send(zipped(t, "a.csv", good+half, "b.csv", good+half)).Fails(413, "PAYLOAD_TOO_LARGE").Body, "32 MiB")

	lying := []byte(zipped(t, "a.csv", good+half))
	copy(lying[bytes.LastIndex(lying, []byte("PK\x01\x02"))+24:], "\x20\x00\x00\x00") // Its size when unpacked.
	var lists, members []string
	for i := range 2001 {
		if members = append(members, fmt.Sprint(i, ".csv"), good); i == 500 {
			lists = members
		}
	}
	for file, why := range map[string]string{
		string(lying): "larger than the ZIP says", zipped(t, "a.csv", good)[:60]: "cut off", zipped(t): "has no tasks",
		zipped(t, "[Content_Types].xml", "<Types/>"): "save it as CSV", zipped(t, members...): "2,000 files",
		zipped(t, "a.csv", good, "b.ics", "BEGIN:VTODO"): "“b.ics”: body cannot be read at line 1",
	} {
		assert.Contains(t, send(file).Invalid("body").Text("error.message"), why)
	}
	send(zipped(t, lists...)).Fails(409, "LIMIT_REACHED")
	assert.Zero(t, s.DB.Count(t, "tasks")+s.DB.Count(t, "errand_task_lists"))
}

func TestAnImportGoesToTheListThatItsCallerNames(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	created := func(file string, options sdk.ImportOptions) int {
		result, err := ann.Tasks.Import(t.Context(), strings.NewReader(file), options)
		require.NoError(t, err)
		return result.Created
	}
	const hotel = todoistHeader + "task,Book hotel,4,1\n"
	assert.Equal(t, 1, created(hotel, sdk.ImportOptions{List: "Rome", DryRun: true}))
	assert.Empty(t, listsOf(t, ann))
	assert.Equal(t, 1, created(hotel, sdk.ImportOptions{List: "Rome"}))
	assert.Equal(t, 1, created(hotel, sdk.ImportOptions{List: "Paris"}))
	assert.Equal(t, 0, created(hotel, sdk.ImportOptions{List: " ROME"}))
	assert.Equal(t, 0, created(hotel, sdk.ImportOptions{ListID: listsOf(t, ann)[0].ID}))
	assert.Equal(t, 1, created("title,list\nPack,Elsewhere", sdk.ImportOptions{ListID: listsOf(t, ann)[1].ID}))
	assert.Equal(t, []string{"Paris: Book hotel", "Paris: Pack", "Rome: Book hotel"}, paths(t, ann))
	for query, field := range map[string]string{
		"listId=" + noSuchID: "listId", "listId=" + uuid.Nil.String(): "listId", "list=" + letters(101): "list", "list=a&listId=" + noSuchID: "list",
	} {
		s.Send("POST", "/tasks/import?"+query, hotel, ann.Bearer()).Invalid(field)
	}
}

func TestSubtasksFindTheirParentsWhereverTheyStandInAFile(t *testing.T) {
	ann := start(t).SignUp(annEmail)
	warnings := importTwice(t, ann, "Task ID,Parent ID,Title,List\n"+
		"6,5,f,Other\n5,4.0,e\n２,1,b\n3,2,c\n4,3,d\n"+strings.Repeat(",1,many\n", 2100)+"1,0,a,Home\n"+
		"7,8,egg\n8,7,hen\n9,9,self\n10,99,lost\n11,10,found\n", "csv", 2111)
	assert.Equal(t, []string{
		"Home: a", "Home: a/b", "Home: a/b/c", "Home: a/b/c/d", "Home: a/b/c/d/e", "Home: a/b/c/d/f", "Home: a/many", "egg", "hen", "lost", "lost/found", "self",
	}, slices.Compact(paths(t, ann)))
	for _, want := range []string{"2: “f” is more than five levels deep", "“egg” is more than five levels deep, or in a circle", "The parent of “lost”"} {
		assert.Contains(t, warnings, want)
	}

	todo := func(id, more string) string {
		return "BEGIN:VTODO\nUID:" + id + "\nSUMMARY:" + id + "\n" + more + "\nEND:VTODO\n"
	}
	importTwice(t, ann, todo("z1", "RELATED-TO:z")+todo("z2", "RELATED-TO;RELTYPE=SIBLING:z1")+todo("z", ""), "ics", 3)
	importTwice(t, ann, todo("z3", "RELATED-TO;RELTYPE=PARENT:z1"), "ics", 1)
	assert.Subset(t, paths(t, ann), []string{"z/z1", "z2", "z/z1/z3"})
}

func TestEachExportImportsAgainWithItsListsSubtasksAndTimes(t *testing.T) {
	w := startTeam(t)
	ann := w.ann
	addList(t, ann, sdk.NewList{Name: "Empty", Position: "z"})
	twin := addList(t, ann, sdk.NewList{Name: "Inbox", Position: "b"})
	for _, list := range []sdk.List{twin, addList(t, ann, sdk.NewList{Name: "Inbox", Position: "c"}), addList(t, ann, sdk.NewList{Name: `=a; "b", 家`, Color: "#0a0", Position: "a"})} {
		chain(t, ann, sdk.NewTask{Title: "in " + list.Position, ListID: list.ID, Position: "0012"}, 5)
	}
	_, err := ann.Lists.Update(t.Context(), twin.ID, sdk.ListPatch{Archived: sdk.Set(true)})
	require.NoError(t, err)
	gap := sdk.Date{Year: 2027, Month: 3, Day: 28}
	for _, draft := range []sdk.NewTask{
		{Title: "midnight", DueDate: gap, DueTime: "00:00", TimeZone: "UTC", Reminders: []int{0}},
		{Title: "no such time", DueDate: gap, DueTime: "02:30", TimeZone: "Europe/Berlin", Reminders: []int{1440, 10}, Repeat: "FREQ=DAILY;UNTIL=20270401"},
		{Title: "far west", DueDate: gap, DueTime: "23:59", TimeZone: "Pacific/Honolulu", Repeat: "FREQ=DAILY;UNTIL=20270401"},
		{Title: "all day", DueDate: gap, TimeZone: "Australia/Sydney", Reminders: []int{30, 600, 527040}},
		{Title: "undated", TimeZone: "Asia/Tokyo", Reminders: []int{5, 15}, Labels: []string{`{"name":"x"}`}},
		{Title: "only a zone", TimeZone: "Asia/Tokyo", DueDate: sdk.Date{Year: 1, Month: 1, Day: 1}},
	} {
		add(t, ann, draft)
	}
	whole := func(account rig.Account) (lines []string) {
		for _, task := range stateOf(t, account) {
			lines = append(lines, fmt.Sprintln(task.Title, task.ListID, task.Position, task.DueTime, task.TimeZone, task.DueAt, task.Reminders))
		}
		return slices.Concat(lines, paths(t, account), written(t, account))
	}
	lists := func(account rig.Account) string {
		return w.Get("/lists", account.Bearer()).At("data.#.[id,name,color,position,archived]").Raw
	}
	for format, file := range map[string]string{
		"csv": exported(t, ann, sdk.CSV), "ics": exported(t, ann, sdk.ICalendar), "json": w.Get("/users/me/export", ann.Bearer()).Body,
	} {
		other := w.SignUp(format + bobEmail)
		assert.Empty(t, importTwice(t, other, file, format, 21), format)
		assert.ElementsMatch(t, whole(ann), whole(other), format)
		if format != "json" { // A file of tasks has no place for a list with none.
			addList(t, other, sdk.NewList{Name: "Empty", Position: "z", NewID: listsOf(t, ann)[3].ID})
		}
		assert.Equal(t, lists(ann), lists(other), format)
	}
}

func TestAnImportKeepsAnAssigneeOnlyWhereTheyAreAMember(t *testing.T) {
	w := startTeam(t)
	bob := w.join(bobEmail, workspaces.Member)
	add(t, w.as(bob), sdk.NewTask{Title: "his", AssigneeID: bob.ID})
	for _, format := range []sdk.ExportFormat{sdk.CSV, sdk.ICalendar} {
		with, without := w.another(), w.another()
		with.add(bob, workspaces.Viewer)
		for space, want := range map[*team]string{with: bob.ID, without: ""} {
			importTwice(t, space.as(w.ann), exported(t, w.as(w.ann), format), string(format), 1)
			assert.Equal(t, []string{want, w.ann.ID}, w.Get(space.path+"/tasks", w.ann.Bearer()).List("data.0.[assigneeId,userId]"))
		}
	}
}
