package transfer

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"reflect"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/wire"
)

// today is a Sunday.
var today = time.Date(2026, time.December, 20, 12, 0, 0, 0, time.FixedZone("", 3600))

func readAll(t *testing.T, data []byte) (all []tasks.Arrival, err error) {
	t.Helper()
	f := &upload{now: today}
	if err := f.survey(t.Context(), bytes.Clone(data)); err != nil {
		return nil, err
	}
	for a, err := range f.arrivals(t.Context()) {
		if err != nil {
			t.Fatalf("the survey let through a file that fails: %v", err)
		}
		if a.Title != "" {
			all = append(all, a)
		}
		if err := a.Details.Check(); err != nil || a.List != nil && a.List.Name != "" && a.List.Check() != nil || a.Details.DueTime != "" && a.DueDate == nil {
			t.Fatalf("%+v in %+v has details that the API would refuse: %v", a, a.List, err)
		}
	}
	if len(f.warnings.list()) > maxWarnings {
		t.Fatal("too many warnings")
	}
	return all, nil
}

// asPosted is what the API would make of a draft.
func asPosted(d tasks.Draft) (tasks.Draft, error) {
	body, _ := json.Marshal(map[string]any{
		"title": d.Title, "description": d.Description, "labels": d.Labels, "priority": d.Priority, "repeat": d.Repeat,
		"dueDate": wire.OptionalText(timeText(d.DueDate, time.DateOnly)), "repeatFrom": textIf(d.RepeatFromCompletion, "completion"),
	})
	return tasks.ReadDraft(input.JSON(body))
}

func fuzzFiles(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		all, err := readAll(t, data)
		if _, isClear := errors.AsType[*fault.Error](err); err != nil && !isClear {
			t.Fatalf("the error is none for a caller: %v", err)
		}
		keys := map[uuid.UUID]bool{}
		for _, a := range all {
			if posted, err := asPosted(a.Draft); err != nil || !reflect.DeepEqual(posted, a.Draft) || keys[a.Key] {
				t.Fatalf("%+v is no task that the API would store: %+v, %v", a, posted, err)
			}
			keys[a.Key] = true
		}
	})
}

func FuzzTable(f *testing.F) {
	fuzzFiles(f,
		"Name;Notes;Due;Tags;Priority;Status;Repeat\nRent;'=1;13/01/27 9am;\"a, b\";p1;done;every other mon\nRent;;4 Jan;[\"x\"];9;odd;FREQ=DAILY;extra",
		`{"data": {"tasks": [{"title": "a\u0000", "dueDate": "2027-01-31T23:00:00Z", "labels": ["x"], "repeat": "FREQ=MONTHLY"}]}}`)
}

func FuzzTodoist(f *testing.F) {
	fuzzFiles(f, "TYPE,CONTENT,PRIORITY,INDENT,DATE\nsection,s\ntask,a, b @c,1,2,every! 3 days at 9\nnote,\"x [[file {\"\"file_name\"\":\"\"n\"\"}]]\"\n")
}

func FuzzCalendar(f *testing.F) {
	fuzzFiles(f, "BEGIN:VCALENDAR\r\nBEGIN:VTODO\r\nUID:u\r\nSUMMARY;X=\"a:b\":caf\xc3\r\n \xa9\\n\r\nCATEGORIES:a\\,b,c\r\nDUE:20270101T000000Z\r\n"+
		"RRULE:FREQ=DAILY;UNTIL=20270104T000000Z\r\nDTSTART;TZID=Europe/Berlin:20261230T090000\r\nBEGIN:VALARM\r\nTRIGGER:-PT5M\r\nEND:VALARM\r\nEND:VTODO\r\n"+
		"BEGIN:VTODO\r\nUID:u\r\nRECURRENCE-ID:20270101\r\nSTATUS:COMPLETED\r\nEND:VTODO\r\n")
}

func FuzzArchive(f *testing.F) {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, name := range []string{"Home [12].csv", "notes/Work.csv"} {
		member, _ := w.CreateHeader(&zip.FileHeader{Name: name})
		_, _ = io.WriteString(member, "```csv\nid,parent id,title,due,due time,reminder\n1,2,"+name+",46391,9pm,-PT5M\n2,1,b\n```")
	}
	if err := w.Close(); err != nil {
		f.Fatal(err)
	}
	fuzzFiles(f, archive.String())
}

func FuzzDatesAndPhrases(f *testing.F) {
	for _, seed := range []string{"Mon, Jan 4th, 2027 at 9:30 pm", "4.1.27", "20270104T090000Z", "every last fri", "every mon, tue and wed", "ev 4 jan"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, given string) {
		if d, ok := (dates{now: today}).read(given); ok {
			if again, ok := (dates{now: today}).read(d.day.Format(time.DateOnly)); !ok || !again.day.Equal(d.day) {
				t.Fatalf("%q is %v, which is no day", given, d.day)
			}
		}
		if p, ok := readPhrase(given); ok && !strings.HasPrefix(p.rule, "FREQ=") {
			t.Fatalf("%q is the rule %q", given, p.rule)
		}
	})
}

func FuzzAnExportImportsAgain(f *testing.F) {
	f.Add("=1+1", "'-a\n\"b\";c,\\n", "a, b", "[x]")
	f.Add(strings.Repeat("é家", 100), "BEGIN:VTODO\n END:VTODO", "@home", "' '")
	f.Fuzz(func(t *testing.T, title, description, label, other string) {
		all := title + description + label + other
		isLost := func(r rune) bool { return r < utf8.RuneSelf && unicode.IsControl(r) && r != '\n' && r != '\t' }
		draft, err := asPosted(tasks.Draft{Title: title, Description: description, Labels: []string{label, other}})
		if err != nil || strings.ContainsFunc(all, isLost) {
			return
		}
		one := func(yield func(exported, error) bool) {
			yield(exported{Task: tasks.Task{Draft: draft, ID: uuid.New()}}, nil)
		}
		for _, write := range []func(io.Writer, iter.Seq2[exported, error]) error{writeCSV, writeCalendar} {
			var file bytes.Buffer
			if err := write(&file, one); err != nil {
				t.Fatal(err)
			}
			if back, err := readAll(t, file.Bytes()); err != nil || len(back) != 1 || !reflect.DeepEqual(back[0].Draft, draft) {
				t.Fatalf("%+v came back from %q as %+v: %v", draft, &file, back, err)
			}
		}
	})
}
