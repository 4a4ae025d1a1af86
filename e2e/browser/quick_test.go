package browser

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/sdk"
)

func TestQuickEntryShowsWhatItUnderstoodBeforeItSaves(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	p.setTimezone("Pacific/Kiritimati")
	today := sdk.DateOf(time.Now().In(time.FixedZone("", 14*3600)))
	add(t, ann, sdk.NewTask{Title: "old", Labels: []string{"Café Noir"}})
	p.counts("Café Noir", 1)

	p.shortcut("n")
	p.keys("Pay rent every month #home !high")
	assert.Equal(t, []string{"Pay rent", "Today", "Every month", "High priority", "home"}, p.texts("#understood > *"))
	p.keys(" #cafe")
	p.press("Use the label Café Noir")
	p.keys("\r")
	p.lists("Pay rent", "old")
	p.isSynced()
	assert.Equal(t, `["Pay rent","`+today.String()+`","FREQ=MONTHLY","high",["home","Café Noir"]]`,
		s.Get("/tasks", ann.Bearer()).At("data.0.[title,dueDate,repeat,priority,labels]").Raw)
	p.counts("Café Noir", 2)

	p.fill("#new-title", "Watch Freaky Friday")
	p.press("Keep as text")
	p.keys("\r")
	p.lists("Watch Freaky Friday", "Pay rent", "old")

	p.press("Complete: Pay rent")
	p.shows("Next: ")
	p.lists("Watch Freaky Friday", "Pay rent", "old")
	p.meddle(holdTheFirst)
	p.press("Undo")
	p.shows("Today\nEvery month")
	p.lists("Watch Freaky Friday", "Pay rent", "old")
	p.until(`window.release`)
	eval[bool](p, `release(), true`)
	p.isSynced()
	assert.Equal(t, 3, s.DB.Count(t, "tasks"))

	p.press("Edit: Pay rent")
	assert.NotContains(t, eval[string](p, `document.body.innerText`), "FREQ")
	p.fill(".editor [name=repeat]", "now and then\r")
	p.showsUnder(".editor [name=repeat]", "not understood")
	p.fill(".editor [name=repeat]", "other month on the last fri\r")
	p.shows("Every 2 months on the last Friday")
	p.isSynced()
	assert.Equal(t, 1, s.DB.Count(t, "tasks WHERE repeat = 'FREQ=MONTHLY;INTERVAL=2;BYDAY=-1FR'"))
}

func TestTheBrowserSearchesByTheServersRules(t *testing.T) {
	p, _, ann, _ := signedIn(t, nil)
	p.shows("No open tasks")
	p.shortcut("/")
	p.keys("noir cafe")
	p.shows("No matches")
	add(t, ann, sdk.NewTask{Title: "other"})
	add(t, ann, sdk.NewTask{Title: "Café", Labels: []string{"noir"}, Description: "See (https://example.org/a_(b)?c=1). javascript:alert(1)"})
	p.lists("Café")
	assert.Equal(t, []string{"https://example.org/a_(b)?c=1 noopener noreferrer"},
		eval[[]string](p, `[...document.querySelectorAll("#tasks .description a")].map((a) => a.href + " " + a.rel)`))
}

func TestALabelHasOneSpellingIsFoundAndCanBeRenamed(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	for _, line := range []string{"Soap #shopping", "Go shopping", "Tea #Shopping @drinks"} {
		p.addTask(line)
	}
	p.counts("shopping", 2)
	p.paste("#search", "#shopping")
	p.lists("Tea", "Soap")
	p.reload()
	p.lists("Tea", "Soap")
	assert.Equal(t, "#shopping", p.value("#search"))

	for _, name := range []string{"shopping", "More", "Rename this label"} {
		p.press(name)
	}
	p.fill("#label-new-name", "Drinks\r")
	p.counts("drinks", 2)
	p.lists("Tea", "Soap")
	p.isSynced()
	assert.Equal(t, `[["drinks"],[],["drinks"]]`, s.Get("/tasks?sort=position", ann.Bearer()).At("data.#.labels").Raw)
}

func TestPastedLinesCanBecomeATaskEach(t *testing.T) {
	p, _, _, _ := signedIn(t, nil)
	p.shows("No open tasks")
	const paste = `{ const clipboardData = new DataTransfer(); clipboardData.setData("text/plain", "- Milk p1\r\n\r\n2. Eggs\r\n- [ ] Tea\r\n");
		document.querySelector("#new-title").dispatchEvent(new ClipboardEvent("paste", {clipboardData, cancelable: true})) }`
	assert.False(t, eval[bool](p, paste))
	p.press("Keep as one")
	assert.Equal(t, "Milk p1 Eggs Tea", p.value("#new-title"))
	p.empty("#new-title")
	eval[bool](p, paste)
	p.inspect("dashboard-paste")
	p.press("Add 3 tasks")
	p.lists("Milk", "Eggs", "Tea")
	p.shows("High")
}
