package e2e

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// written is what a person wrote of each task, newest first.
func written(t *testing.T, account rig.Account) (lines []string) {
	t.Helper()
	for task, err := range account.Tasks.All(t.Context(), sdk.TaskQuery{}) {
		require.NoError(t, err)
		lines = append(lines, fmt.Sprintf("%s|%s|%s|%q|%s|%s %s|%t",
			task.Title, task.Description, task.DueDate, task.Labels, task.Priority, task.Repeat, task.RepeatFrom, task.Completed))
	}
	return lines
}

// importTwice also holds a dry run to the real one, and a second import to nothing. It returns the warnings.
func importTwice(t *testing.T, account rig.Account, file, format string, count int) (warnings string) {
	t.Helper()
	var results []sdk.ImportResult
	for _, dryRun := range []bool{true, false, false} {
		result, err := account.Tasks.Import(t.Context(), strings.NewReader(file), sdk.ImportOptions{DryRun: dryRun})
		require.NoError(t, err)
		results = append(results, result)
	}
	first := sdk.ImportResult{Format: format, Created: count, Warnings: results[1].Warnings}
	assert.Equal(t, []sdk.ImportResult{first, first, {Format: format, Skipped: count, Warnings: first.Warnings}}, results)
	for _, w := range first.Warnings {
		warnings += fmt.Sprintf("%d: %s\n", w.Line, w.Message)
	}
	return warnings
}

func TestASpreadsheetImportsAlikeHoweverItWasSaved(t *testing.T) {
	s := start(t)
	const clean = "Task,Notes,Due,Tags,Priority,Done,Repeat\n" +
		"Café,\"two\nlines\",13/01/2090,\"home, bills\",High,no,every 2 weeks\nMilk,,02/03/2090,,,yes,\nMilk,,02/03/2090,,,,\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
	windows, _ := charmap.Windows1252.NewEncoder().String(clean)
	semicolons := "\uFEFFMy tasks;;\n\n DONE ;Title;Due date;labels;Description;PRIORITY;repeat\n;;;\n" +
		"FALSE;Café ;13.1.2090;home,bills;\"two\nlines\";high;\"RRULE:FREQ=WEEKLY;INTERVAL=2\"\nx;Milk;2.3.2090\n0;Milk;2 Mar 2090"
	for i, file := range []string{clean, utf16, windows, semicolons} {
		account := s.SignUp(fmt.Sprint(i, annEmail))
		warnings := importTwice(t, account, file, "csv", 3)
		assert.Equal(t, file == windows, warnings != "", warnings)
		assert.Equal(t, []string{
			"Café|two\nlines|2090-01-13|[\"home\" \"bills\"]|high|FREQ=WEEKLY;INTERVAL=2 due|false",
			`Milk||2090-03-02|[]|| due|true`, `Milk||2090-03-02|[]|| due|false`,
		}, written(t, account))
	}
}

func TestWhatDoesNotFitIsKeptAsTextOrNamedWithItsLine(t *testing.T) {
	ann := start(t).SignUp(annEmail)
	long := strings.Repeat("é", 1200)
	warnings := importTwice(t, ann, "title,notes,due,repeat,labels,status,priority,owner\n"+
		"a,"+long+",soon\n"+
		"b,,2090-01-01,FREQ=HOURLY,"+long[:102]+",blocked,9,Ann\n"+
		long[:600]+",,,,,,,Bob\n"+
		",only notes\n,,2090-01-01\n"+
		strings.Repeat("c,,never\n", 500), "csv", 504)
	for _, want := range []string{
		"2: The date “soon” cannot be read", "2: The description has 1211 characters", "3: Errand cannot follow the repeat “FREQ=HOURLY”",
		"3: A task has at most 20 labels of 50", "3: The status “blocked”", "3: The priority “9”", "3: Tasks have no field for the column “owner”, which was left out (2 times)",
		"4: The title has more than 255", "5: There is no title", "6: This has no title and no description", "26: 481 more warnings",
	} {
		assert.Contains(t, warnings, want)
	}
	tasks := written(t, ann)
	assert.Contains(t, tasks[0], "é…\n\nDue: soon|")
	assert.Contains(t, tasks[1], "|Status: blocked\nPriority: 9\nRepeat: FREQ=HOURLY\nLabels: "+long[:102]+"|2090-01-01|")
	assert.Contains(t, tasks[2], "…|"+long[:600]+"|")
}

func TestTodoistAndTickTickFilesKeepTheirOwnMeanings(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	warnings := importTwice(t, ann, `TYPE,CONTENT,PRIORITY,INDENT,AUTHOR,DATE,DATE_LANG
meta,view_style=list,,,,,
section,Home,,,,,
task,Mail a@example.com @desk @calls,1,1,Ann (1),4 Jan 2090,en
note,first,,,Ann (1),,
note,"[[file {""file_name"":""a.pdf"",""file_url"":""https:\/\/example.com\/a""}]]",,,Ann (1),,
,,,,,,
task,Soap, salt, and rice,3,2,,,
task,Gießen,4,1,,jeden Montag,de
task,Filter,2,1,,every! 3 months,en
`, "todoist", 4)
	assert.NotContains(t, warnings, "section")
	tasks := written(t, ann)
	assert.Equal(t, []string{
		"Mail a@example.com|first\n\na.pdf https://example.com/a|2090-01-04|[\"desk\" \"calls\" \"Home\"]|high| due|false",
		`Soap, salt, and rice|||["Home"]|low| due|false`, `Gießen|Due: jeden Montag||["Home"]|| due|false`,
	}, tasks[:3])
	assert.Contains(t, tasks[3], "|medium|FREQ=MONTHLY;INTERVAL=3 completion|false")

	importTwice(t, bob, `"Version: 7.1"
"Status:
0 Normal"
"List Name","Title","Content","Is Check list","Due Date","Priority","Status","Timezone"
"Inbox","a","note","N","2090-01-03T23:00:00+0000","5","0","Europe/Berlin"
"Inbox","b","","N","","1","2",""
`, "csv", 2)
	assert.Equal(t, []string{`a|note|2090-01-04|[]|high| due|false`, `b|||[]|low| due|true`}, written(t, bob))
}

func TestACalendarsToDosAreReadInTheCallersZone(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	ann.Client = s.Client(sdk.WithTokens(ann.Tokens()), sdk.WithTimeZone("Pacific/Auckland"))
	todo := func(lines ...string) string {
		return "BEGIN:VTODO\r\n" + strings.Join(lines, "\r\n") + "\r\nEND:VTODO\r\n"
	}
	warnings := importTwice(t, ann, "BEGIN:VCALENDAR\r\nBEGIN:VEVENT\r\nSUMMARY:party\r\nEND:VEVENT\r\n"+
		todo("SUMMARY:Caf\xc3", " \xa9\\, ", "\tutc", "DUE:20900103T130000Z", "PRIORITY:4", "CATEGORIES:a\\,b,c", "categories:d",
			"BEGIN:VALARM", "DESCRIPTION:ring", "END:VALARM")+
		todo("SUMMARY:zoned", `DUE;TZID="America/Chicago":20900103T230000`, "PRIORITY:5", "DESCRIPTION:x\\ny", "LOCATION:here", "STATUS:COMPLETED")+
		todo("UID:r", "SUMMARY:daily", "RECURRENCE-ID;VALUE=DATE:20900103", "COMPLETED:20200101T000000Z")+
		todo("UID:r", "SUMMARY:daily", "DTSTART;VALUE=DATE:20900103", "RRULE:FREQ=DAILY;UNTIL=20900131T120000Z", "PRIORITY:6")+
		"END:VCALENDAR\r\n", "ics", 3)
	assert.Equal(t, []string{
		`Café, utc||2090-01-04|["a,b" "c" "d"]|high| due|false`,
		"zoned|x\ny\n\nLocation: here|2090-01-03|[]|medium| due|true",
		`daily||2090-01-04|[]|low|FREQ=DAILY;UNTIL=20900201 due|false`,
	}, written(t, ann))
	for _, want := range []string{"2: Events", "25: This is one day of the repeating task"} {
		assert.Contains(t, warnings, want)
	}
}

func TestAFileThatCannotBeImportedSaysWhyAndAddsNothing(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	send := func(query, file string) rig.Response {
		return s.Send("POST", "/tasks/import"+query, file, ann.Bearer())
	}
	for file, why := range map[string]string{
		"": "has no tasks", "title\n": "has no tasks", "a,b\n1,2": "a column named title", "BEGIN:VCALENDAR\nEND:VCALENDAR": "VTODO",
		"PK\x03\x04\x14\x00\x00\x00\x08\x00": "save it as CSV", `{"data": {"tasks": [{"title": "a"}, {"tit`: "cut off",
		"BEGIN:VCALENDAR\nBEGIN:VTODO\nSUMMARY:a\nEND:VTODO\nBEGIN:VTODO\nSUMMARY:b": "line 5: the file ends within",
	} {
		assert.Contains(t, send("", file).Invalid("body").Text("error.message"), why)
	}
	const ambiguous = "title,due\na,04/01/2090\nb,05/05/2090\n"
	send("", ambiguous).Invalid("dateOrder")
	send("", "title,due\na,13/01/2090\nb,01/13/2090\n").Invalid("dateOrder")
	send("?dateOrder=ymd&dryRun=perhaps", ambiguous).Invalid("dateOrder", "dryRun")
	send("?dryrun=true", "title\na").Invalid("dryrun")
	send("", "title"+strings.Repeat(",x", 200)+"\na").Invalid("body")
	send("", "BEGIN:VTODO\nSUMMARY:a\nCATEGORIES:"+strings.Repeat(",", 1<<20)+"\nEND:VTODO").Invalid("body")
	s.Send("POST", "/tasks/import", "--x\n\ntitle\na\n--x--", ann.Bearer(), "Content-Type: multipart/form-data; boundary=x").Invalid("body")
	send("?encoding=klingon", ambiguous).Invalid("encoding")
	assert.Empty(t, written(t, ann))

	send("?dateOrder=mdy&encoding=windows-1251", ambiguous+"\xe4\xe0\n").Is(200)
	assert.Equal(t, `[["a","2090-04-01"],["b","2090-05-05"],["да",null]]`, s.Get("/tasks", ann.Bearer()).At("data.#.[title,dueDate]").Raw)

	s.DB.Must(t, `UPDATE task_owners SET task_count = 99400`)
	send("", "title\n"+strings.Repeat("x\n", 601)).Fails(409, "LIMIT_REACHED")
	send("", "title\n"+strings.Repeat("x\n", 100_001)).Fails(409, "LIMIT_REACHED")
	assert.Len(t, written(t, ann), 3)
}

func TestNoRowOrCellOfAnOddFileIsLostInSilence(t *testing.T) {
	s := start(t)
	for i, c := range []struct{ file, tasks, warning string }{
		{"title\nMilk\nName, address and phone\n", `[["Milk",null,false],["Name, address and phone",null,false]]`, ""},
		{"Name:,Ann\n\nTask,Notes\nA,x", `[["A","x",false]]`, "the lines above it were left out"},
		{"Name,Task,Kind\nAnn,A,Bug", `[["A","Ann",false]]`, "column “kind”"},
		{"title,done,status\nA,no,tomorrow\nB,5/1/2020\nC,Not done ✓", `[["A","Status: tomorrow",false],["B",null,true],["C",null,false]]`, "The status"},
		{"title,due,timezone\nA,31/12/99,Europe/Nowhere", `[["A",null,false]]`, "2000 to 2099"},
		{"BEGIN:VTODO\nSUMMARY:A\nEND:VALARM\nDESCRIPTION:x\nDESCRIPTION:y\nPRIORITY:top\nEND:VTODO", `[["A","x\ny\n\nPriority: top",false]]`, "“top”"},
	} {
		bearer := s.SignUp(fmt.Sprint(i, annEmail)).Bearer()
		assert.Contains(t, s.Send("POST", "/tasks/import", c.file, bearer).Is(200).At("data.warnings").Raw, c.warning)
		assert.Equal(t, c.tasks, s.Get("/tasks", bearer).At("data.#.[title,description,completed]").Raw)
	}
}
