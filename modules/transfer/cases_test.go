package transfer

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/teambition/rrule-go"

	"github.com/errand-dev/errand/modules/internal/ical"
	"github.com/errand-dev/errand/modules/tasks"
)

// inNewYork reads a file on 24 December 2026, and gives each task's fields that are not empty.
func inNewYork(t *testing.T, file string) (lines []string, err error) {
	zone, _ := time.LoadLocation("America/New_York")
	u := &upload{now: time.Date(2026, time.December, 24, 12, 0, 0, 0, zone)}
	if err := u.survey(t.Context(), []byte(file)); err != nil {
		return nil, err
	}
	for a, err := range u.arrivals(t.Context()) {
		require.NoError(t, err)
		fields := []string{
			a.Title, a.Description, timeText(a.DueDate, time.DateOnly), a.Details.DueTime, a.Details.TimeZone, joinMinutes(a.Details.Reminders),
			a.Repeat, strings.Join(a.Labels, "+"), string(a.Priority), textIf(a.CompletedAt != nil, "done"),
		}
		if a.List != nil {
			fields = append(fields, "in "+a.List.Name)
		}
		lines = append(lines, strings.Join(strings.Fields(strings.Join(fields, " ")), " "))
	}
	return lines, nil
}

func calendarOf(todos ...string) string {
	return "BEGIN:VCALENDAR\nBEGIN:VTODO\nSUMMARY:A\n" + strings.Join(todos, "\nEND:VTODO\nBEGIN:VTODO\nSUMMARY:A\n") + "\nEND:VTODO\nEND:VCALENDAR\n"
}

func TestFilesAreReadAsTheirProgramsMeanThem(t *testing.T) {
	const week = "UID:u\nDTSTART;VALUE=DATE:20270104\nDUE;VALUE=DATE:20270108\n"
	const todoist = "TYPE,CONTENT,DATE,TIMEZONE\ntask,A,"
	for file, want := range map[string]string{
		calendarOf(week + "RRULE:FREQ=WEEKLY;BYDAY=MO;UNTIL=20270201"):                                   "A 2027-01-08 FREQ=WEEKLY;BYDAY=FR;UNTIL=20270205",
		calendarOf(week + "RRULE:FREQ=WEEKLY;BYDAY=FR"):                                                  "A 2027-01-08 FREQ=WEEKLY;BYDAY=FR",
		calendarOf(week + "RRULE:FREQ=MONTHLY;BYDAY=1MO"):                                                "A 2027-01-08 FREQ=MONTHLY;BYDAY=FR;BYMONTHDAY=5,6,7,8,9,10,11",
		calendarOf(week + "RRULE:FREQ=MONTHLY;BYMONTHDAY=4,27"):                                          "A Repeat: FREQ=MONTHLY;BYMONTHDAY=4,27 2027-01-08",
		calendarOf(week+"RRULE:FREQ=WEEKLY;BYDAY=MO", "UID:u\nRECURRENCE-ID:20270104\nSTATUS:COMPLETED"): "A 2027-01-15 FREQ=WEEKLY;BYDAY=FR",
		calendarOf("DTSTART;VALUE=DATE:20270104\nDURATION:P3D"):                                          "A 2027-01-07",
		calendarOf("DTSTART;TZID=/mozilla.org/20070129_1/Asia/Tokyo:20270104T233000\nDURATION:PT1H"):     "A 2027-01-05 00:30 Asia/Tokyo",
		calendarOf("DUE:20270112\nRRULE:FREQ=MONTHLY;BYDAY=TU;BYSETPOS=2"):                               "A 2027-01-12 FREQ=MONTHLY;BYDAY=2TU",
		calendarOf("DUE:20270131\nRRULE:FREQ=MONTHLY;BYDAY=SU,MO,TU,WE,TH,FR,SA;BYSETPOS=-1"):            "A 2027-01-31 FREQ=MONTHLY;BYMONTHDAY=-1",
		calendarOf("DUE:20270130\nRRULE:FREQ=MONTHLY;BYMONTHDAY=28,29,30;BYSETPOS=-1"):                   "A 2027-01-30 FREQ=MONTHLY;BYMONTHDAY=30",
		calendarOf("DUE:20270129\nRRULE:FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1"):                  "A Repeat: FREQ=MONTHLY;BYDAY=MO,TU,WE,TH,FR;BYSETPOS=-1 2027-01-29",
		calendarOf("DESCRIPTION;ENCODING=QUOTED-PRINTABLE:Caf=C3=A9 au =\nlait=0D=0Ax"):                  "A Café au lait x",
		calendarOf("DESCRIPTION;CHARSET=windows-1251;QUOTED-PRINTABLE:=E4=E0"):                           "A да",
		calendarOf("STATUS:NEEDS-ACTION\nPERCENT-COMPLETE:100", "PERCENT-COMPLETE:100"):                  "A|A done",
		calendarOf("COMPLETED:20260101T000000Z\nSTATUS:IN-PROCESS"):                                      "A",
		calendarOf("DUE:20270105T000000Z"):                                                               "A 2027-01-04 19:00 America/New_York",
		calendarOf("DUE;TZID=Europe/Berlin:20270105T000000"):                                             "A 2027-01-05 00:00 Europe/Berlin",
		calendarOf("DTSTART:20270104T090000\nRRULE:FREQ=DAILY;UNTIL=20270110T130000Z"):                   "A 2027-01-04 09:00 America/New_York FREQ=DAILY;UNTIL=20270109",
		calendarOf("DUE;TZID=Asia/Tokyo:20270104T140000\nDTSTART;TZID=Asia/Tokyo:20270104T120000\nBEGIN:VALARM\nTRIGGER;VALUE=DATE-TIME:20270104T045000Z\n" +
			"END:VALARM\nBEGIN:VALARM\nTRIGGER:-PT5M\nEND:VALARM\nBEGIN:VALARM\nTRIGGER;RELATED=END:PT1H\nEND:VALARM"): "A 2027-01-04 14:00 Asia/Tokyo 10,125",
		calendarOf("DTSTART:20270104T020000Z\nRRULE:FREQ=WEEKLY;BYDAY=MO"):                    "A 2027-01-04 02:00 UTC FREQ=WEEKLY;BYDAY=MO",
		"Task,Project,List,Due,Due Time,Reminders\nA,Kitchen,Doing,2027-01-04 10:00,15:00,30": "A Kitchen Time: 10:00 2027-01-04 15:00 America/New_York 30 in Doing",
		"BEGIN:VCALENDAR\nX-WR-CALNAME:Home\\, sweet\nBEGIN:VTODO\nSUMMARY:A\nEND:VTODO":      "A in Home, sweet",

		"Name,Completed At,Status\nOrder tiles,2026-03-05,\nLay them,2026-03-05,open\nGrout,,": "Order tiles done|Lay them|Grout",
		"title,due\nA,2027-01-04T00:00:00Z\nB,2027-07-01T00:00:00.000+00:00\nC,":               "A 2027-01-04|B 2027-07-01|C",
		"title,due\nA,2027-01-04T00:00:00Z\nB,2027-01-04T15:00:00Z":                            "A 2027-01-03 19:00 America/New_York|B 2027-01-04 10:00 America/New_York",
		"title,due\nA,46391\nB,46391.625":                                                      "A 2027-01-04|B 2027-01-04 15:00 America/New_York",
		"title,due,due time\nA,2027-01-04,3:30 PM\nB,,9:00\nC,2027-01-04 25:00":                "A 2027-01-04 15:30 America/New_York|B Time: 9:00|C Time: 25:00 2027-01-04",
		"TASK,FOLDER,CONTEXT,GOAL,DUEDATE,PRIORITY,STAR\nA,Home,,,,3,\nB,,,,,1,\nC,,,,,0,":     "A high in Home|B medium|C low",
		"Title,List Name,Is Check list,Due Date,Is All Day,Reminder,Timezone\nA,Work,N,2027-01-04T14:00:00+0000,false,-PT30M,Europe/Berlin\n" +
			"B,Inbox,N,2027-01-03T23:00:00+0000,true,TRIGGER:P0DT9H0M0S,Europe/Berlin": "A 2027-01-04 15:00 Europe/Berlin 30 in Work|B 2027-01-04 Europe/Berlin 0",

		`[{"title": "A", "labels": [{"id": 1, "title": "home"}, "b"], "project": {"id": 2, "name": "House"}}]`: "A home+b in House",
		`[{"title": "A", "due_date": "0001-01-01T00:00:00Z", "completed_at": "0001-01-01T00:00:00Z"}]`:         "A",
		`[{"title": "A", "attachments": [{"name": "plan.pdf"}]}]`:                                              "A",

		"```csv\ntitle,notes\nA,\"x\n```\ny\"\n```\n":                    "A x ``` y",
		"Here is the list:\n\n```\ntitle\nA\nB\n```\nAnything else?\n":   "A|B",
		"```json\r\n[{\"title\": \"A 5\\\" nail\"}]\r\n```":              `A 5" nail`,
		"title,notes\nA,\"run\n```\nmake\n```\n\"\n":                     "A run ``` make ```",
		todoist + "every 2 weeks on friday":                              "A 2026-12-25 FREQ=WEEKLY;INTERVAL=2;BYDAY=FR",
		todoist + "every 3 months starting 2027-02-01":                   "A 2027-02-01 FREQ=MONTHLY;INTERVAL=3",
		todoist + "every 3 months starting 2026-02-01":                   "A 2027-02-01 FREQ=MONTHLY;INTERVAL=3",
		todoist + "every day at 9am until 5 Jan":                         "A 2026-12-24 09:00 America/New_York FREQ=DAILY;UNTIL=20270105",
		todoist + "5 Jan 15:00,Europe/Berlin":                            "A 2027-01-05 15:00 Europe/Berlin",
		todoist + "every 3 months starting the day after the next storm": "A Repeat: every 3 months starting the day after the next storm",
	} {
		got, err := inNewYork(t, file)
		require.NoError(t, err, file)
		assert.Equal(t, want, strings.Join(got, "|"), file)
	}
}

func TestJSONThatHoldsTasksIsNeverTakenForOne(t *testing.T) {
	for _, file := range []string{
		`{"name":"House","cards":[{"name":"Paint"},{"name":"Sand"}]}`,
		"{\n \"title\": \"House\",\n \"closed\": false,\n \"entries\": [{\"title\": \"Paint\"}]\n}",
		`[{"title": "House", "status": "active", "tasks": [{"content": "Paint"}]}]`,
		`{"tasks": [{"title": "Paint"}]}`,
	} {
		_, err := inNewYork(t, file)
		require.ErrorContains(t, err, `JSON is read as a list of tasks`, file)
	}
}

// The library counts a rule from its start. Each of those days, and the lead, must be a due date of the task.
func TestARuleThatIsCountedFromAStartGivesTheSameDueDates(t *testing.T) {
	followed := 0
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(20261225, seed))
		day := func() string { return weekdayCodes[random.IntN(7)] }
		signed := func(most int) int { return (1 + random.IntN(most)) * (1 - 2*random.IntN(2)) }
		rule := []string{
			"FREQ=WEEKLY;BYDAY=" + day() + "," + day(), "FREQ=DAILY;BYDAY=" + day() + "," + day(), fmt.Sprint("FREQ=MONTHLY;BYDAY=", signed(4), day()),
			fmt.Sprint("FREQ=MONTHLY;BYMONTHDAY=", signed(20), ",", signed(20)), fmt.Sprint("FREQ=MONTHLY;BYSETPOS=", signed(4), ";BYDAY=", day()),
			fmt.Sprint("FREQ=YEARLY;BYMONTH=", 1+random.IntN(12), ";BYDAY=", signed(4), day()),
		}[random.IntN(6)] + fmt.Sprint(";INTERVAL=", 1+random.IntN(3), ";COUNT=12")
		options, err := rrule.StrToROption(rule)
		require.NoError(t, err)
		options.Dtstart = time.Date(2027, 1, 1+random.IntN(365), 0, 0, 0, 0, time.UTC)
		starts, _ := rrule.NewRRule(*options)
		options.Dtstart = starts.All()[0]
		starts, _ = rrule.NewRRule(*options)
		lead := 1 + random.IntN(9)

		all, err := readAll(t, []byte(calendarOf(fmt.Sprintf("DTSTART:%s\nDURATION:P%dD\nRRULE:%s", options.Dtstart.Format(ical.Day), lead, rule))))
		require.NoError(t, err)
		if all[0].Repeat == "" {
			require.Contains(t, all[0].Description, rule)
			continue
		}
		var got, want []string
		for draft, ok := all[0].Draft, true; ok; draft, ok = tasks.Draft.Following(draft) {
			got = append(got, timeText(draft.DueDate, time.DateOnly))
		}
		for _, start := range starts.All() {
			want = append(want, start.AddDate(0, 0, lead).Format(time.DateOnly))
		}
		require.Equal(t, want, got, "%s, %d days later, is not %s", rule, lead, all[0].Repeat)
		followed++
	}
	assert.Greater(t, followed, 300)
}
