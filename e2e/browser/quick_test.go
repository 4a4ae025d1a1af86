package browser

import (
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/sdk"
)

// within runs a function on the exports of one of the dashboard's scripts.
func within[T any](p tab, script, function string) T {
	p.t.Helper()
	return eval[T](p, fmt.Sprintf(`import(new URL("../tasks/%s", document.querySelector("script[src]").src)).then(%s)`, script, function))
}

func TestQuickEntryShowsWhatItUnderstoodBeforeItSaves(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	p.setTimezone("Pacific/Kiritimati")
	today := sdk.DateOf(time.Now().In(time.FixedZone("", 14*3600)))
	add(t, ann, sdk.NewTask{Title: "old", Labels: []string{"Café Noir"}})
	p.shows("Café Noir 1")

	p.shortcut("n")
	p.keys("Pay rent every month #home !high")
	assert.Equal(t, []string{"Pay rent", "Today", "Every month", "High priority", "home"}, p.texts("#understood > *"))
	p.keys(" #cafe")
	p.press("Use the label Café Noir")
	p.keys("\r")
	p.lists("Pay rent", "old")
	assert.Equal(t, `["Pay rent","`+today.String()+`","FREQ=MONTHLY","high",["home","Café Noir"]]`,
		s.Get("/tasks", ann.Bearer()).At("data.0.[title,dueDate,repeat,priority,labels]").Raw)
	p.shows("Café Noir 2")

	p.fill("#new-title", "Watch Black Friday")
	p.press("Keep as text")
	p.keys("\r")
	p.lists("Watch Black Friday", "Pay rent", "old")

	p.press("Complete: Pay rent")
	p.shows("Next: ")
	p.lists("Pay rent", "Watch Black Friday", "old")
	p.press("Undo")
	p.lists("Watch Black Friday", "Pay rent", "old")

	p.press("Edit: Pay rent")
	assert.NotContains(t, eval[string](p, `document.body.innerText`), "FREQ")
	eval[bool](p, `document.querySelector(".editor [name=repeat]").focus(), true`)
	p.keys("Every y")
	p.press("Save")
	p.shows("Every year")
}

func TestTheDashboardReadsLinesAndWordsRulesAsPeopleDo(t *testing.T) {
	p, _, _, _ := signedIn(t, nil)
	p.shows("No open tasks")
	// It is Wednesday, 30 December 2026.
	eval[bool](p, `{ const Real = Date; window.Date = class extends Real { constructor(...a) { super(...(a.length ? a : [2026, 11, 30, 23])); } }; true }`)
	for line, want := range map[string]string{
		"Call Bob friday":                     "Call Bob|2027-01-01|||",
		"Call Bob on  Wednesday":              "Call Bob|2027-01-06|||",
		"#home Buy milk TOMORROW, #shop":      "Buy milk|2026-12-31|||home,shop",
		"Buy milk tomorrow #home":             "Buy milk|2026-12-31|||home",
		"Taxes by 4 Jan !Medium":              "Taxes|2027-01-04||medium|",
		"Party Feb 29":                        "Party|2028-02-29|||",
		"Bins every mon and thu":              "Bins|2026-12-31|FREQ=WEEKLY;BYDAY=MO,TH||",
		"Gym every other week starting today": "Gym|2026-12-30|FREQ=WEEKLY;INTERVAL=2||",
		"Stand-up every weekday":              "Stand-up|2026-12-30|FREQ=WEEKLY;BYDAY=MO,TU,WE,TH,FR||",
		`Plan in 2 weeks #"two words"`:        "Plan|2027-01-13|||two words",
		"Enjoy the sun":                       "Enjoy the sun||||",
		"Read Monday's notes on C# in #123":   "Read Monday's notes on C# in #123||||",
		"Meet 31 Feb":                         "Meet 31 Feb||||",
		"tomorrow":                            "tomorrow||||",
		"#home !high":                         "#home !high||||",
	} {
		assert.Equal(t, want, within[string](p, "quick.js", fmt.Sprintf(
			`({understand}) => ((u) => [u.title, u.dueDate ?? u.firstDay, u.repeat, u.priority, u.labels].join("|"))(understand(%q))`, line)), line)
	}
	for rule, want := range map[string]string{
		"FREQ=WEEKLY;BYDAY=MO,WE,FR":               "Every Monday, Wednesday and Friday",
		"FREQ=WEEKLY;INTERVAL=2;BYDAY=TU;COUNT=3":  "Every 2 weeks on Tuesday, 3 times",
		"FREQ=MONTHLY;BYDAY=-1FR;COUNT=1":          "Every month on the last Friday, for the last time",
		"FREQ=MONTHLY;BYMONTHDAY=11,22,-2":         "Every month on the 11th, the 22nd and the 2nd to last day",
		"FREQ=YEARLY;BYMONTH=3;BYDAY=2SU":          "Every year on the 2nd Sunday in March",
		"FREQ=MONTHLY;BYMONTHDAY=13;BYDAY=FR":      "Every month on the 13th if it is Friday",
		"FREQ=DAILY;WKST=SU;UNTIL=20261231T000000": "Every day, until Dec 31, 2026",
	} {
		assert.Equal(t, want, within[string](p, "repeats.js", fmt.Sprintf(`({inWords}) => inWords(%q)`, rule)))
	}
}

func TestTheBrowserSearchesByTheServersRules(t *testing.T) {
	p, _, ann, _ := signedIn(t, nil)
	pairs, err := os.ReadFile("../../platform/text/testdata/plain.json")
	require.NoError(t, err)
	p.shows("No open tasks")
	assert.Empty(t, within[[][]string](p, "plain.js", `({plain}) => (({same, different}) => [
		...same.filter(([a, b]) => plain(a) !== plain(b)), ...different.filter(([a, b]) => plain(a) === plain(b))])(`+string(pairs)+`)`))

	p.shortcut("/")
	p.keys("noir cafe")
	p.shows("No matches")
	add(t, ann, sdk.NewTask{Title: "other"})
	add(t, ann, sdk.NewTask{Title: "Café", Labels: []string{"noir"}, Description: "See (https://example.org/a_(b)?c=1). javascript:alert(1)"})
	p.lists("Café")
	assert.Equal(t, []string{"https://example.org/a_(b)?c=1 noopener noreferrer"},
		eval[[]string](p, `[...document.querySelectorAll("#tasks a")].map((a) => a.href + " " + a.rel)`))
}
