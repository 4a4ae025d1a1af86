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
	other.lists("Buy milk", markup)
	other.shows("<script>Ärger</script>")
	assert.Zero(t, eval[int](other, `document.querySelectorAll("#tasks :is(img, script, i)").length`))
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
	p.press("Stop showing only home")

	p.press("Complete: Buy oat milk")
	other.lists(markup)
	p.press("Done")
	p.lists("Buy oat milk")
}

func TestATaskThatIsMovedAwayAndBackShowsAgain(t *testing.T) {
	p, _, ann, _ := signedIn(t, nil)
	home, err := ann.Workspaces.Create(t.Context(), "Home")
	require.NoError(t, err)
	ids := []string{add(t, ann, sdk.NewTask{Title: "Milk"}).ID}
	p.lists("Milk")
	_, err = ann.Tasks.Move(t.Context(), sdk.Move{IDs: ids, ToWorkspaceID: home.ID})
	require.NoError(t, err)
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
	p.keys("\r") // The focus is on Undo.
	p.lists("a", "b", "c")

	p.press("Delete: b")
	assert.Equal(t, 3, s.DB.Count(t, "tasks"))
	rig.Eventually(t, "the undo lapses", func() bool { return s.DB.Count(t, "tasks") == 2 })

	p.press("Delete: c")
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
	p.shows("changed elsewhere, and now reads:\ntheirs")
	assert.Equal(t, "mine", p.value(title))

	link.SetDown(true)
	p.press("Save")
	p.shows("Not saved, but your text is kept")
	p.shows("Reconnecting…")
	add(t, ann, sdk.NewTask{Title: "while away"})
	link.SetDown(false)
	p.press("Save")
	p.lists("while away", "mine")
	assert.Equal(t, "their note", s.Get("/tasks/"+task.ID, ann.Bearer()).Text("data.description"))

	p.press("Edit: mine")
	p.fill(title, "rescued")
	require.NoError(t, ann.Tasks.Delete(t.Context(), task.ID))
	p.press("Save")
	p.shows("deleted elsewhere")
	p.press("Save")
	p.lists("rescued", "while away")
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
	p, _, _, _ := signedIn(t, nil)
	p.shows("No open tasks")
	p.meddle(loseAnswer)
	p.fill("#new-title", "milk\r")
	p.shows("could not be reached")
	p.meddle(faithfully)
	p.press("Add")
	p.until(`document.querySelector("#new-title").value === ""`)
	p.lists("milk")

	p.meddle(loseAnswer)
	p.fill("#new-title", "eggs\r")
	p.shows("could not be reached")
	p.meddle(faithfully)
	p.fill("#new-title", "bread\r")
	p.lists("bread", "eggs", "milk")
	p.until(`document.querySelector("#new-title").value === ""`)
	p.fill("#new-title", "eggs\r")
	p.lists("eggs", "bread", "eggs", "milk")

	p.press("Edit: milk")
	p.meddle(loseAnswer)
	p.fill(".editor [name=title]", "cream\r")
	p.shows("Not saved")
	p.meddle(faithfully)
	p.fill(".editor [name=title]", "milk\r")
	p.shows("now reads:\ncream")
	p.press("Save")
	p.lists("eggs", "bread", "eggs", "milk")
}

func TestASlowNetworkLosesNoTypingAndReordersNoWrite(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	path := "/tasks/" + add(t, ann, sdk.NewTask{Title: "call", Labels: []string{"Smith, John"}}).ID
	becomes := func(want string) {
		t.Helper()
		rig.Eventually(t, want, func() bool {
			return s.Get(path, ann.Bearer()).At("data.[version,completed,description,labels]").Raw == want
		})
	}
	const release = `release(), delete window.release, true`
	p.shows("Smith, John 1")
	p.press("Edit: call")
	p.meddle(holdTheFirst)
	p.fill(".editor [name=labels]", p.value(".editor [name=labels]")+", home\r")
	p.fill(".editor [name=description]", "meanwhile")
	p.meddle(faithfully)
	eval[bool](p, release)
	p.shows("except for what you typed")
	p.press("Save")
	becomes(`[3,false,"meanwhile",["Smith, John","home"]]`)

	p.until(`!document.querySelector(".editor")`)
	p.meddle(holdTheFirst)
	p.press("Complete: call")
	p.press("Complete: call")
	p.meddle(faithfully)
	eval[bool](p, release)
	becomes(`[5,false,"meanwhile",["Smith, John","home"]]`)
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

func TestTenThousandTasksLoadAPageAtATime(t *testing.T) {
	p, s, ann, _ := signedIn(t, func(s *rig.Server, ann rig.Account) { s.DB.FillTasks(t, ann.ID, 10_000) })
	const rows = `document.querySelectorAll("#tasks li").length`
	p.shows("task 10000")
	add(t, ann, sdk.NewTask{Title: "live"})
	p.shows("live")
	shown := eval[int](p, rows)
	assert.LessOrEqual(t, shown, 51)
	assert.LessOrEqual(t, strings.Count(s.Log.String(), `"method":"GET","route":"/tasks"`), 2)
	assert.Less(t, eval[int](p, `performance.getEntriesByType("resource").reduce((sum, r) => sum + r.decodedBodySize, 0)`), 200_000)

	p.until(`(scrollTo(0, document.body.scrollHeight), ` + rows + ` > 51)`)
	assert.LessOrEqual(t, eval[int](p, rows), 151)
	p.shows("task 9950")
}
