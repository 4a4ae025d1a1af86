package browser

import (
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func add(t *testing.T, account rig.Account, task sdk.NewTask) sdk.Task {
	t.Helper()
	created, err := account.Tasks.Create(t.Context(), task)
	require.NoError(t, err)
	return created
}

func TestTasksAreKeptInOneTabAndAppearInAnother(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	other := p.another()
	other.open("/dashboard")
	other.shows("No open tasks")
	p.front()

	const markup = `<img src=x onerror="alert(1)">`
	p.fill("#new-title", markup+"\r")
	p.lists(markup)
	p.fill("#new-title", "Buy milk")
	p.press("Details")
	p.fill("#new-description", "<script>Ärger</script>")
	p.fill("#new-due", "03012099")
	p.fill("#new-labels", "home, "+strings.Repeat("x", 51)+"\r")
	p.showsUnder("#new-labels", "Labels must each have 1 to 50")
	p.fill("#new-labels", "home, <i>shop</i>\r")
	p.isSynced()
	other.lists("Buy milk", markup)
	other.shows("<script>Ärger</script>")
	assert.Zero(t, eval[int](other, `document.querySelectorAll("main :is(img, script, i)").length`))
	assert.Equal(t, `["2099-03-01",["home","\u003ci\u003eshop\u003c/i\u003e"]]`, s.Get("/tasks", ann.Bearer()).At("data.0.[dueDate,labels]").Raw)

	p.press("Edit: Buy milk")
	p.fill(".editor [name=title]", "Buy oat milk\r")
	other.lists("Buy oat milk", markup)

	p.fill("#search", "äRGER")
	p.lists("Buy oat milk")
	p.fill("#search", "nothing like it")
	p.shows("No matches")
	p.fill("#search", "")
	p.press("Show only home")
	p.lists("Buy oat milk")
	p.press("All tasks")

	p.press("Complete: Buy oat milk")
	other.lists(markup)
	p.press("Done")
	p.lists("Buy oat milk")
}

func TestATaskThatIsMovedAwayAndBackShowsAgain(t *testing.T) {
	p, _, ann, _ := signedIn(t, nil)
	home, err := ann.Workspaces.Create(t.Context(), "Home")
	require.NoError(t, err)
	p.reload()
	ids := []string{add(t, ann, sdk.NewTask{Title: "Milk"}).ID}
	p.lists("Milk")
	_, err = ann.Tasks.Move(t.Context(), sdk.Move{IDs: ids, ToWorkspaceID: home.ID})
	require.NoError(t, err)
	p.until(`document.querySelector("#tasks .place")?.textContent === "In Home"`)
	p.press("Inbox")
	p.shows("No open tasks")
	_, err = ann.Tasks.In(home.ID).Move(t.Context(), sdk.Move{IDs: ids})
	require.NoError(t, err)
	p.lists("Milk")

	_, err = ann.Tasks.Batch(t.Context(), sdk.DeleteOp(ids[0]), sdk.CreateOp(sdk.NewTask{Title: "Bread", NewID: ids[0]}))
	require.NoError(t, err)
	p.lists("Bread")
}

func TestDeletingWaitsForItsUndo(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	for _, title := range []string{"c", "b", "a"} {
		add(t, ann, sdk.NewTask{Title: title})
	}
	p.press("Delete: a")
	p.lists("b", "c")
	p.chord("Ctrl+z")
	p.lists("a", "b", "c")

	p.focusOn("b")
	p.chord("Delete")
	p.lists("a", "c")
	assert.Equal(t, 3, s.DB.Count(t, "tasks"))
	rig.Eventually(t, "the undo lapses", func() bool { return s.DB.Count(t, "tasks") == 2 })

	p.chord("Ctrl+z") // It is made anew, in its place.
	p.lists("a", "b", "c")
	p.focusOn("b")
	p.chord("Delete")
	p.press("Delete: c")
	p.isReadyToSend()
	p.open("/account")
	rig.Eventually(t, "leaving the page sends it", func() bool { return s.DB.Count(t, "tasks") == 1 })
	assert.Equal(t, []string{"a"}, s.Get("/tasks", ann.Bearer()).List("data.#.title"))
}

func TestAnEditThatCannotBeSavedKeepsItsText(t *testing.T) {
	p, s, ann, link := signedIn(t, nil)
	task := add(t, ann, sdk.NewTask{Title: "first"})
	const title = ".editor [name=title]"

	p.press("Edit: first")
	p.fill(title, "mine")
	_, err := ann.Tasks.Update(t.Context(), task.ID, sdk.TaskPatch{Title: sdk.Set("theirs"), Description: sdk.Set("their note")})
	require.NoError(t, err)
	p.lists("theirs")
	p.keys("\r")
	p.shows("“first” was also changed elsewhere")
	assert.Equal(t, []string{"mine", "theirs"}, p.texts("#notices dd"))
	p.inspect("dashboard-notice")
	p.chord("Ctrl+z")
	p.shows("Undone for “first”")
	p.isSynced()
	assert.Equal(t, []string{"mine", "theirs"}, p.texts("#notices dd"))

	link.SetDown(true)
	p.press("Use mine")
	p.shows("Offline · 1 change waiting")
	add(t, ann, sdk.NewTask{Title: "while away"})
	link.SetDown(false)
	p.lists("while away", "mine")
	p.isSynced()
	assert.Equal(t, "their note", s.Get("/tasks/"+task.ID, ann.Bearer()).Text("data.description"))

	p.press("Edit: mine")
	p.fill(title, "rescued")
	require.NoError(t, ann.Tasks.Delete(t.Context(), task.ID))
	p.press("Save")
	p.shows("was deleted or moved elsewhere")
	p.reload()
	p.press("Add to my inbox")
	p.lists("rescued", "while away")
	p.isSynced()
	assert.Equal(t, []string{"rescued", "while away"}, s.Get("/tasks", ann.Bearer()).List("data.#.title"))
}

// meddle puts a script between the page and its writes. It gets send, which makes the request.
func (p tab) meddle(script string) {
	p.t.Helper()
	eval[bool](p, `{ const direct = window.direct ??= fetch; const meddle = `+script+`;
		window.fetch = (url, init) => init.method === "GET" ? direct(url, init) : meddle(() => direct(url, init)); true }`)
}

const (
	faithfully   = `(send) => send()`
	loseAnswer   = `async (send) => { await send(); throw new TypeError("lost"); }`
	holdTheFirst = `async (send) => { if (!window.release) await new Promise((go) => { window.release = go; }); return send(); }`
)

func TestALostAnswerNeitherDoublesNorSwallowsAWrite(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	stored := func() string { return s.Get("/tasks?sort=position", ann.Bearer()).At("data.#.[title,version]").Raw }
	p.shows("No open tasks")
	p.meddle(loseAnswer)
	p.addTask("milk")
	rig.Eventually(t, "it arrives", func() bool { return stored() == `[["milk",1]]` })
	for _, title := range []string{"eggs", "bread", "eggs"} {
		p.addTask(title)
	}
	p.edit("milk", "title", "cream")
	p.shows("5 changes waiting")
	p.reload()
	p.isSynced()
	assert.Equal(t, `[["eggs",1],["bread",1],["eggs",1],["cream",2]]`, stored())

	p.meddle(loseAnswer)
	p.edit("cream", "title", "butter")
	rig.Eventually(t, "it arrives", func() bool { return strings.Contains(stored(), "butter") })
	p.edit("butter", "title", "cream")
	p.meddle(faithfully)
	p.isSynced()
	p.lists("eggs", "bread", "eggs", "cream")
	assert.Contains(t, stored(), `["cream",4]`)
	assert.Empty(t, p.texts("#notices li"))
}

func TestASlowNetworkHoldsUpNoEditAndReordersNone(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "call", Labels: []string{"Smith, John"}}).ID
	p.press("Edit: call")
	p.meddle(holdTheFirst)
	p.fill(".editor [name=labels]", p.value(".editor [name=labels]")+", home\r")
	p.until(`window.release`)
	p.edit("call", "description", "meanwhile")
	p.complete("call")
	p.lists()
	p.press("Undo")
	p.lists("call")
	p.shows("4 changes waiting")
	eval[bool](p, `release(), true`)
	p.isSynced()
	assert.Equal(t, `[5,false,"meanwhile",["Smith, John","home"]]`, s.Get(path, ann.Bearer()).At("data.[version,completed,description,labels]").Raw)
}

func TestTodayAndUpcomingFollowTheBrowsersCalendar(t *testing.T) {
	p, _, ann, _ := signedIn(t, nil)
	// These two zones are a day or two apart at any moment.
	for name, hours := range map[string]int{"east": 14, "west": -11} {
		add(t, ann, sdk.NewTask{Title: name, DueDate: sdk.DateOf(time.Now().In(time.FixedZone("", hours*3600)))})
	}
	p.setTimezone("Pacific/Kiritimati")
	p.press("Today")
	p.lists("west", "east")
	assert.Equal(t, []string{"Overdue", "Today"}, p.texts("#tasks h2"))
	p.press("Upcoming")
	p.shows("Nothing coming up")

	p.setTimezone("Pacific/Pago_Pago")
	p.press("Today")
	p.lists("west")
	p.fill("#new-title", "added here\r")
	p.lists("west", "added here")
	p.press("Upcoming")
	p.lists("east")
}

func TestTheListWorksByKeyboardAlone(t *testing.T) {
	p, _, _, _ := signedIn(t, nil)
	tabTo := func(name string) {
		t.Helper()
		for range 20 {
			if p.keys(kb.Tab); eval[string](p, `((e) => e.ariaLabel ?? e.labels?.[0]?.textContent ?? "")(document.activeElement)`) == name {
				assert.Equal(t, "solid", eval[string](p, `getComputedStyle(document.activeElement).outlineStyle`))
				return
			}
		}
		t.Fatalf("Tab never reaches %q", name)
	}
	p.shows("No open tasks")
	tabTo("Title")
	p.keys("one\r")
	p.lists("one")
	p.keys("two\r")
	p.lists("two", "one")
	tabTo("Edit: two")
	p.keys("\r discarded" + kb.Escape + "\r" + kb.End + " more\r")
	p.lists("two more", "one")
	tabTo("Complete: one")
	p.keys(" ")
	p.lists("two more")
	assert.Equal(t, "Complete: two more", eval[string](p, `document.activeElement.ariaLabel`))
}

func TestTenThousandTasksKeepAFewRowsInThePage(t *testing.T) {
	p, s, ann, _ := signedIn(t, func(s *rig.Server, ann rig.Account) { s.DB.FillTasks(t, ann.ID, 10_000) })
	const rows = `document.querySelectorAll("#tasks li").length`
	p.shows("task 10000")
	add(t, ann, sdk.NewTask{Title: "live"})
	p.shows("live")
	p.isSynced()
	assert.LessOrEqual(t, eval[int](p, rows), 51)

	p.until(`(scrollTo(0, document.body.scrollHeight), document.body.innerText.includes("task 9800"))`)
	assert.LessOrEqual(t, eval[int](p, rows), 120)
	p.until(`(scrollTo(0, 0), document.body.innerText.includes("live"))`)
	p.focusOn("live")
	p.chord("End", "ArrowUp")
	assert.Equal(t, "Complete: task 2", eval[string](p, `document.activeElement.ariaLabel`))
	assert.LessOrEqual(t, eval[int](p, rows), 120)

	p.shortcut("n")
	p.until(`scrollY < 300 && document.querySelector("#tasks .title").textContent === "live"`)

	pages := strings.Count(s.Log.String(), `"route":"/tasks/changes"`)
	p.reload()
	p.shows("task 10000")
	p.isSynced()
	assert.Less(t, strings.Count(s.Log.String(), `"route":"/tasks/changes"`)-pages, 10, "the tasks are on the device")
}
