package browser

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestAListIsMadeSharedAssignedFromAndDeleted(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, rig.Env{"SMTP_URL": ""})
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	p := launch(t, s.Origin())
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.shows("import your tasks from another app")
	p.press("New list")
	const name = "<b>Shop</b>"
	p.fill("#list-name", name+"\r")
	p.addTask("Milk")
	p.press("Share this list")
	p.fill("#share-email", bobEmail+"\r")
	p.shows(bobEmail + " is invited")
	_, token, _ := strings.Cut(p.value("#share-link"), "#token=")
	home, err := bob.Workspaces.Accept(t.Context(), token)
	require.NoError(t, err)
	p.press("Close")
	p.shows("2 members")

	p.press("Today")
	p.addTask("Own")
	p.addTask("Eggs at 9am #" + name + " +me")
	p.addTask("Jam tomorrow #" + name + " +bob")
	p.lists("Eggs", "Own")
	p.press("Assigned to me")
	p.reload()
	p.lists("Eggs")
	p.isSynced()
	assert.Zero(t, eval[int](p, `document.querySelectorAll("main b").length`))
	shared := func() string {
		return s.Get("/workspaces/"+home.ID+"/tasks?sort=position", bob.Bearer()).At("data.#.[title,dueTime,assigneeId]").Raw
	}
	assert.Equal(t, fmt.Sprintf(`[["Jam",null,%q],["Eggs","09:00",%q],["Milk",null,null]]`, bob.ID, ann.ID), shared())

	p.press("Inbox")
	p.press("Edit: Own")
	eval[bool](p, `((menu) => { menu.selectedIndex = 2; return menu.dispatchEvent(new Event("input")); })(document.querySelector(".editor [name=place]"))`)
	p.choose(".editor [name=assigneeId]", bob.ID)
	p.press("Save")
	p.isSynced()
	assert.Contains(t, shared(), fmt.Sprintf(`["Own",null,%q]`, bob.ID))

	for _, control := range []string{name, "More", "Edit this list"} {
		p.press(control)
	}
	p.fill("#list-name", "Groceries\r")
	p.counts("Groceries", 4)
	for _, control := range []string{"More", "Edit this list", "Delete the list"} {
		p.press(control)
	}
	p.click("#list-with-tasks")
	p.press("Yes, delete it")
	p.chord("Ctrl+z")
	p.shows("Nothing to undo")
	p.isSynced()
	assert.Equal(t, "[]", shared())
	assert.Empty(t, s.Get("/workspaces/"+home.ID+"/lists", bob.Bearer()).List("data"))
	assert.Empty(t, p.texts("#notices li"))
}

// outlines waits for these rows, each with a dot for every level below the top.
func (p tab) outlines(rows string) {
	p.t.Helper()
	p.until(fmt.Sprintf(`[...document.querySelectorAll("#tasks li")]
		.map((li) => ".".repeat(li.ariaLevel - 1) + li.querySelector(".title").textContent).join(" ") === %q`, rows))
}

// drag takes a task by its grip, to a share of an element's height, and some way to the right.
func (p tab) drag(title, onto string, height, right float64) {
	p.t.Helper()
	at := eval[[4]float64](p, fmt.Sprintf(`{
		const named = (text) => [...document.querySelectorAll(".title, #sidebar a")].find((e) => e.textContent === text).closest("li, a");
		const [from, to] = [named(%q).querySelector(".grip"), named(%q)].map((e) => e.getBoundingClientRect());
		[from.x + 12, from.y + 12, to.x + 12 + %f, to.y + to.height * %f] }`, title, onto, right, height))
	for _, event := range []input.DispatchMouseEventParams{
		{Type: "mousePressed", X: at[0], Y: at[1]}, {Type: "mouseMoved", X: at[2], Y: at[3]}, {Type: "mouseReleased", X: at[2], Y: at[3]},
	} {
		event.Button = "left"
		_, err := chromedp.Call(p.ctx, input.DispatchMouseEvent, event)
		require.NoError(p.t, err)
	}
}

func TestTasksAreOrderedAndNestedByKeyboardAndByDrag(t *testing.T) {
	p, s, ann, _ := signedIn(t, func(_ *rig.Server, ann rig.Account) {
		for _, title := range []string{"d", "c", "b", "a"} {
			add(t, ann, sdk.NewTask{Title: title})
		}
		_, err := ann.Lists.Create(t.Context(), sdk.NewList{Name: "Later"})
		require.NoError(t, err)
	})
	p.press("Inbox")
	p.lists("a", "b", "c", "d")
	p.chord("n", "ArrowDown", "ArrowDown", "Shift+ArrowDown")
	p.outlines("a c b d")
	p.isSynced()
	assert.Equal(t, 1, s.DB.Count(t, "tasks WHERE version > 1"), "a move writes one task")
	p.chord("Shift+ArrowRight", "ArrowUp", "s")
	p.keys("e\r" + kb.Escape)
	p.outlines("a c .b .e d")
	p.chord("Alt+ArrowUp")
	p.outlines("c .b .e a d")

	p.drag("d", "c", 0.2, 0)
	p.outlines("d c .b .e a")
	p.drag("a", "b", 0.5, 100)
	p.outlines("d c .b ..a .e")
	p.drag("c", "a", 0.5, 100)
	p.shows("A task cannot go under itself")
	p.drag("e", "c", 0.8, 0)
	p.outlines("d c .e .b ..a")
	p.focusOn("b")
	p.chord("Shift+ArrowLeft")
	p.outlines("d c .e b .a")
	p.drag("b", "Later", 0.5, 0)
	p.outlines("d c .e")
	p.isSynced()

	other := launch(t, p.base)
	other.open("/dashboard")
	other.logIn(annEmail, rig.Password)
	other.outlines("d c .e b .a")
	p.complete("c")
	other.outlines("d b .a")
	p.chord("Ctrl+z")
	other.outlines("d c .e b .a")
	assert.Len(t, s.Get("/tasks?listId=none", ann.Bearer()).List("data"), 3)
}

func TestADoubleClickCompletesOneTask(t *testing.T) {
	p, _, _, _ := signedIn(t, func(s *rig.Server, ann rig.Account) { s.DB.FillTasks(t, ann.ID, 3) })
	p.lists("task 3", "task 2", "task 1")
	at := eval[[2]float64](p, `((r) => [r.x + 12, r.y + 12])(document.querySelector(".done").getBoundingClientRect())`)
	began := time.Now()
	clickAfter := func(ms int64) {
		for _, kind := range []input.DispatchMouseEventType{"mousePressed", "mouseReleased"} {
			_, err := chromedp.Call(p.ctx, input.DispatchMouseEvent, input.DispatchMouseEventParams{
				Type: kind, X: at[0], Y: at[1], Button: "left", ClickCount: 1, Timestamp: input.TimeSinceEpoch(float64(began.UnixMilli()+ms) / 1000),
			})
			require.NoError(t, err)
		}
	}
	clickAfter(0)
	p.lists("task 2", "task 1")
	clickAfter(200)
	assert.Equal(t, []string{"task 2", "task 1"}, p.texts("#tasks .title"))
	clickAfter(900)
	p.lists("task 1")
}

func TestPostponingLeavesTheRestOfASeriesWhereItWas(t *testing.T) {
	p, s, ann, _ := signedIn(t, func(_ *rig.Server, ann rig.Account) {
		add(t, ann, sdk.NewTask{Title: "Rent", DueDate: sdk.Date{Year: 2090, Month: 1, Day: 24}, Repeat: "FREQ=MONTHLY"})
	})
	nextIs := func(due string) {
		t.Helper()
		p.complete("Rent")
		p.isSynced()
		assert.Equal(t, []string{due}, s.Get("/tasks?completed=false", ann.Bearer()).List("data.#.dueDate"))
		p.until(fmt.Sprintf(`document.querySelector("#tasks time")?.dateTime === %q`, due))
	}
	p.press("Postpone: Rent")
	p.fill("#reschedule-due", "01252090\r")
	p.shows("Jan 25")
	nextIs("2090-02-24")

	p.press("Edit: Rent")
	p.fill(".editor [name=dueDate]", "03022090\r")
	p.shows("Mar 2")
	nextIs("2090-03-24")

	p.press("Edit: Rent")
	p.fill(".editor [name=dueDate]", "03262090")
	p.paste(".editor [name=repeat]", "monthly")
	p.press("Save")
	nextIs("2090-04-26")

	p.press("Edit: Rent")
	p.fill(".editor [name=dueDate]", "04272090")
	p.click(".editor [name=series]")
	p.press("Save")
	nextIs("2090-05-27")

	p.edit("Rent", "repeat", "every 1st at 8am")
	p.until(`document.querySelector("#tasks time").dateTime === "2090-06-01T08:00"`)
}

func TestAShareThatNeedsAProvenAddressMakesOneWorkspace(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	p.press("New list")
	p.fill("#list-name", "Shop\r")
	share := func() {
		p.press("Share this list")
		p.paste("#share-email", bobEmail)
		p.press("Share")
	}
	share()
	p.shows("first confirm your own email address")
	p.reload()
	s.DB.Must(t, `UPDATE users SET email_verified = true, proven_email = email`)
	share()
	p.shows("An invitation is on its way")
	p.isSynced()
	ids := s.Get("/workspaces", ann.Bearer()).List("data.#.id")
	require.Len(t, ids, 1)
	assert.Equal(t, []string{"Shop"}, s.Get("/workspaces/"+ids[0]+"/lists", ann.Bearer()).List("data.#.name"))
}
