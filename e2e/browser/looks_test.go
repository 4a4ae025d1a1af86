package browser

import (
	_ "embed"
	"fmt"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

//go:embed audit.js
var audit string

// inspect audits the page at both widths and in both themes. With TEST_SCREENSHOTS, it saves them there.
func (p tab) inspect(name string) {
	p.t.Helper()
	p.until(`document.readyState === "complete"`) // Until then it may have no styles.
	for _, theme := range []string{"light", "dark"} {
		_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: theme}},
		})
		require.NoError(p.t, err)
		for _, width := range []int64{360, 1100} {
			p.do(chromedp.EmulateViewport(width, 720))
			view := fmt.Sprintf("%s-%s-%d", name, theme, width)
			assert.Empty(p.t, eval[[]string](p, audit), view)
			if folder := os.Getenv("TEST_SCREENSHOTS"); folder != "" {
				picture, err := run(p, chromedp.FullScreenshot(100))
				require.NoError(p.t, err)
				require.NoError(p.t, os.WriteFile(filepath.Join(folder, view+".png"), picture, 0o600))
			}
		}
	}
}

func TestEveryPageIsLegibleAtBothWidthsAndInBothThemes(t *testing.T) {
	p, s, ann, link := signedIn(t, nil)
	assert.NotContains(t, s.Get("/dashboard").Header.Get("Content-Security-Policy"), "unsafe-")
	p.shows("No open tasks")
	p.inspect("dashboard-empty")

	in := func(days int) sdk.Date { return sdk.DateOf(time.Now().AddDate(0, 0, days)) }
	bob := s.SignUp(bobEmail)
	home, groceries := shareAList(t, s, ann, bob)
	for _, task := range []sdk.NewTask{{Title: "Coffee beans", AssigneeID: ann.ID}, {Title: "Tomatoes and basil", DueDate: in(0), AssigneeID: bob.ID}} {
		task.ListID = groceries
		_, err := ann.Tasks.In(home).Create(t.Context(), task)
		require.NoError(t, err)
	}
	trip, err := ann.Lists.Create(t.Context(), sdk.NewList{Name: "Lisbon", Color: "teal"})
	require.NoError(t, err)
	passport := add(t, ann, sdk.NewTask{
		Title: "Renew the passport", Description: "The form is at https://example.org/passport.", DueDate: in(12), Priority: sdk.PriorityMedium, ListID: trip.ID,
	})
	for _, task := range []sdk.NewTask{
		{Title: "Have two photos taken", ParentID: passport.ID, DueDate: in(1), Labels: []string{"errands"}},
		{Title: "Return the library books", DueDate: in(-2), Labels: []string{"errands"}},
		{Title: "Pay the rent", DueDate: in(1), Repeat: "FREQ=MONTHLY", Priority: sdk.PriorityHigh, Labels: []string{"bills"}},
		{Title: "Pick up the bicycle", DueDate: in(0), DueTime: "17:30", Labels: []string{"errands"}},
	} {
		add(t, ann, task)
	}
	p.reload()
	p.counts("errands", 3)
	p.counts("Groceries", 2)
	p.shows("bob")
	p.inspect("dashboard")
	for _, view := range []string{"Today", "Upcoming", "Assigned to me", "Groceries"} {
		p.press(view)
		p.until(fmt.Sprintf(`document.querySelector("h1").textContent === %q`, view))
		p.inspect("dashboard-" + view)
		p.do(chromedp.EmulateViewport(360, 720))
		assert.Less(t, eval[float64](p, `document.querySelector(".task").getBoundingClientRect().top`), 720.0/3)
		p.press("Views and lists")
	}
	p.inspect("dashboard-drawer")
	p.press("Share this list")
	p.inspect("dashboard-share")
	p.press("Close")
	p.press("All tasks")
	p.fill("#new-title", "Take the bins out every monday !low #er")
	p.inspect("dashboard-quick")
	p.fill("#new-title", "")
	p.press("Select tasks")
	p.press("Select: Pay the rent")
	p.inspect("dashboard-selecting")
	p.press("Reschedule")
	p.inspect("dashboard-reschedule")
	p.keys(kb.Escape + kb.Escape + "?")
	p.inspect("dashboard-shortcuts")
	p.keys(kb.Escape)

	add(t, ann, sdk.NewTask{Title: "https://example.org/" + fmt.Sprintf("%0120d", 0), Labels: []string{fmt.Sprintf("%050d", 0)}})
	p.shows("https://example.org/000")
	p.press("Edit: Pay the rent")
	p.fill(".editor [name=title]", "\r")
	p.press("Delete: Return the library books")
	p.inspect("dashboard-editing")
	p.press("Cancel")
	p.complete("Pick up the bicycle")
	p.press("Done")
	p.lists("Pick up the bicycle")
	link.SetDown(true)
	p.shows("Offline")
	p.inspect("dashboard-done")
	link.SetDown(false)

	p.open("/account")
	p.shows("This device")
	p.inspect("account")
	p.open("/login")
	p.logIn(annEmail, "wrong password")
	p.shows("Invalid credentials")
	p.inspect("login")
	p.open("/register")
	p.fill("#email", "ann\r")
	p.inspect("register")
	p.open("/forgot-password")
	p.fill("#email", annEmail+"\r")
	p.shows("on its way")
	p.inspect("forgot-password")
	for _, name := range []string{"reset-password", "verify-email"} {
		p.open("/" + name + "#token=any")
		p.inspect(name)
	}
}

func TestOnAPhoneAnErrorCoversNothingAndSaveIsInSight(t *testing.T) {
	p, _, _, _ := signedIn(t, func(s *rig.Server, ann rig.Account) { s.DB.FillTasks(t, ann.ID, 8) })
	p.do(chromedp.EmulateViewport(360, 640))
	const box = `((selector) => document.querySelector(selector).getBoundingClientRect())`
	p.press("Add")
	p.showsUnder("#new-title", "Title is required")
	assert.True(t, eval[bool](p, box+`("#add summary").bottom <= `+box+`("#add .problem").top`))
	p.press("task 4")
	p.lacks("Title is required")
	assert.True(t, eval[bool](p, box+`(".editor [type=submit]").bottom <= innerHeight && `+box+`(".editor [name=title]").top >= 0`))
}
