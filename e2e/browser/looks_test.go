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
	for _, task := range []sdk.NewTask{
		{Title: "Return the library books", DueDate: in(-2), Labels: []string{"errands"}},
		{Title: "Water the tomatoes", DueDate: in(1), Repeat: "FREQ=DAILY;INTERVAL=2", Labels: []string{"home"}},
		{Title: "Pay the rent", DueDate: in(1), Repeat: "FREQ=MONTHLY", Priority: sdk.PriorityHigh, Labels: []string{"home"}},
		{Title: "Renew the passport", Description: "Two photos. The form is at https://example.org/passport.", DueDate: in(12), Priority: sdk.PriorityMedium, Labels: []string{"travel"}},
		{Title: "Pick up the bicycle", Description: "The shop closes at six.", DueDate: in(0), Labels: []string{"errands"}},
	} {
		add(t, ann, task)
	}
	p.shows("Pick up the bicycle")
	p.shows("errands 2")
	p.inspect("dashboard")
	for _, view := range []string{"Today", "Upcoming"} {
		p.press(view)
		p.until(`document.querySelector("#tasks h2:not([hidden])") && document.querySelector("#list").ariaBusy === "false"`)
		p.inspect("dashboard-" + view)
		p.do(chromedp.EmulateViewport(360, 720))
		assert.Less(t, eval[float64](p, `document.querySelector(".task").getBoundingClientRect().top`), 720.0/3)
	}
	p.press("Labels")
	p.fill("#new-title", "Take the bins out every monday !low #ho")
	p.inspect("dashboard-quick")
	p.fill("#new-title", "")
	p.press("Open")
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
	p.shows("00 1") // The list of labels has grown, and moved the tasks down.
	p.press("Edit: Pay the rent")
	p.fill(".editor [name=title]", "\r")
	p.press("Delete: Water the tomatoes")
	p.inspect("dashboard-editing")
	p.press("Cancel")
	p.press("Complete: Pick up the bicycle")
	p.press("Done")
	p.lists("Pick up the bicycle")
	p.inspect("dashboard-done")

	link.SetDown(true)
	p.press("Today")
	p.shows("could not be loaded")
	p.inspect("dashboard-failed")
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
