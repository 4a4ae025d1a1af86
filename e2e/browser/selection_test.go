package browser

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestSeveralTasksChangeAtOnceAndCanBeUndone(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	add(t, ann, sdk.NewTask{Title: "c", DueDate: sdk.Date{Year: 2090, Month: 1, Day: 31}, Repeat: "FREQ=MONTHLY"})
	add(t, ann, sdk.NewTask{Title: "b", Labels: []string{"Büro"}})
	add(t, ann, sdk.NewTask{Title: "a"})
	stored := func() string {
		return s.Get("/tasks", ann.Bearer()).At("data.#.[title,completed,dueDate,labels]").Raw
	}
	before := stored()
	choose := func(action string) {
		t.Helper()
		p.isSynced()
		p.lists("a", "b", "c")
		for _, name := range []string{"Select tasks", "Select: a", "Select: c", action} {
			p.press(name)
		}
	}
	undo := func(done, want string) {
		t.Helper()
		p.shows(done + " 2 tasks")
		if done != "Deleted" {
			p.isSynced()
		}
		assert.Equal(t, want, stored())
		p.chord("Ctrl+z")
		rig.Eventually(t, done+" is undone", func() bool { return stored() == before })
	}

	choose("Complete")
	undo("Completed", `[["c",false,"2090-02-28",[]],["a",true,null,[]],["b",false,null,["Büro"]],["c",true,"2090-01-31",[]]]`)
	choose("Label")
	p.keys("bu")
	p.press("Use the label Büro")
	p.keys("\r")
	undo("Labelled", `[["a",false,null,["Büro"]],["b",false,null,["Büro"]],["c",false,"2090-01-31",["Büro"]]]`)
	choose("Reschedule")
	p.press("Set the date")
	p.shows("Nothing was changed. “c” repeats, and so needs a date")
	p.fill("#reschedule-due", "03012099\r")
	undo("Rescheduled", `[["a",false,"2099-03-01",[]],["b",false,null,["Büro"]],["c",false,"2099-03-01",[]]]`)
	choose("Delete")
	p.lists("b")
	undo("Deleted", before)

	p.lists("a", "b", "c")
	p.press("More")
	p.press("Order by due date")
	p.lists("c", "b", "a")
	p.reload()
	p.lists("c", "b", "a")
	for _, name := range []string{"Select tasks", "Select all", "Delete"} {
		p.press(name)
	}
	p.isReadyToSend()
	p.open("/account")
	rig.Eventually(t, "leaving the page sends it", func() bool { return s.DB.Count(t, "tasks") == 0 })
}

func TestSelectAllTakesTheWholeViewAndDoneKeepsThemAll(t *testing.T) {
	p, s, _, _ := signedIn(t, func(s *rig.Server, ann rig.Account) { s.DB.FillTasks(t, ann.ID, 264) })
	p.shows("task 264")
	p.press("Select tasks")
	p.press("Select all")
	p.shows("264 selected")
	p.press("Complete")
	p.isSynced()
	assert.Equal(t, 264, s.DB.Count(t, "tasks WHERE completed_at IS NOT NULL"))

	p.press("Done")
	p.until(`(scrollTo(0, document.body.scrollHeight), window.seen = new Set([...window.seen ?? [],
		...[...document.querySelectorAll("#tasks .title")].map((title) => title.textContent)])).size === 264`)
}

func TestDeleteTakesTheSelectionAndAHeldKeyNoMore(t *testing.T) {
	p, _, _, _ := signedIn(t, func(s *rig.Server, ann rig.Account) { s.DB.FillTasks(t, ann.ID, 4) })
	p.focusOn("task 4")
	p.chord("x", "ArrowDown", "x", "Delete")
	p.lists("task 2", "task 1")
	assert.False(t, eval[bool](p, `document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key: "Delete", repeat: true, bubbles: true, cancelable: true}))`))
	assert.Equal(t, []string{"task 2", "task 1"}, p.texts("#tasks .title"))
}

func TestAZoneThatTheServerDoesNotKnowIsSentAsItsOffset(t *testing.T) {
	p, s, _, _ := signedIn(t, nil)
	p.shows("No open tasks")
	eval[bool](p, `Intl.DateTimeFormat.prototype.resolvedOptions = () => ({timeZone: "Etc/Unknown"}), true`)
	p.fill("#new-title", "milk\r")
	p.lists("milk")
	p.isSynced()
	s.Logs(`"status":400`) // For whichever request was the first to name it.
}
