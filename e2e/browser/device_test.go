package browser

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// This file is what the tests of the dashboard ask of a tab.

func (p tab) onEachLoad(script string) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: script})
	require.NoError(p.t, err)
}

// ofStore runs a function on the dashboard's store, once that has finished what it is writing.
func ofStore[T any](p tab, function string) T {
	p.t.Helper()
	return eval[T](p, `import(new URL("../module-tasks/dashboard.js", document.querySelector("script[src]").src))
		.then(async ({parts: {store}}) => { await store.catchUp(); return (`+function+`)(store); })`)
}

// waiting is how many edits the server does not have.
func (p tab) waiting() int { return ofStore[int](p, `(store) => store.waiting`) }

// isSynced waits until the queue is empty, and the copy has all that was in it.
func (p tab) isSynced() {
	p.t.Helper()
	p.until(`document.querySelector("#list")?.ariaBusy === "false"`)
	rig.Eventually(p.t, "the queue is empty", func() bool { return ofStore[int](p, `(store) => store.edits.length`) == 0 })
}

// isReadyToSend waits until no edit needs anything but its turn.
func (p tab) isReadyToSend() {
	p.t.Helper()
	rig.Eventually(p.t, "no edit awaits the feed", func() bool {
		return ofStore[bool](p, `(store) => !store.state.flight && store.edits.every(({awaits}) => awaits.length === 0)`)
	})
}

// counts waits for the number beside a link in the sidebar.
func (p tab) counts(name string, open int) {
	p.t.Helper()
	p.until(fmt.Sprintf(`[...document.querySelectorAll("#sidebar a")].some((a) => a.textContent === %q && a.dataset.count === "%d")`, name, open))
}

// isInstalled waits until the page could open with no network.
func (p tab) isInstalled() {
	p.t.Helper()
	assert.True(p.t, eval[bool](p, `navigator.serviceWorker.ready.then(() => true)`))
}

// reload waits first for what was just done to be stored, as it is long before a person could reach the button.
func (p tab) reload() {
	p.t.Helper()
	p.waiting()
	eval[bool](p, `window.leaving = true, location.reload(), true`)
	p.until(`!window.leaving && document.readyState === "complete" && document.querySelector("#sidebar [aria-current]")`)
}

func (p tab) close() {
	p.t.Helper()
	p.waiting()
	require.NoError(p.t, chromedp.Cancel(p.ctx))
}

// equals waits until the tab has exactly the server's tasks of a workspace, in every field.
func (p tab) equals(s *rig.Server, account rig.Account, workspace string) {
	p.t.Helper()
	sorted := func(raw string) (tasks []string) {
		var all []json.RawMessage
		require.NoError(p.t, json.Unmarshal([]byte(raw), &all))
		for _, task := range all {
			tasks = append(tasks, string(task))
		}
		slices.Sort(tasks)
		return tasks
	}
	rig.Eventually(p.t, "the tab equals the server", func() bool {
		shown := ofStore[string](p, fmt.Sprintf(`(store) => JSON.stringify([...store.picture.get(%q).tasks.values()])`, workspace))
		return slices.Equal(sorted(shown), sorted(s.Get("/workspaces/"+workspace+"/tasks", account.Bearer()).At("data").Raw))
	})
}

// chord presses a key with its modifiers, as in "Shift+ArrowUp".
func (p tab) chord(keys ...string) {
	p.t.Helper()
	for _, key := range keys {
		var modifiers int64
		if modifier, rest, ok := strings.Cut(key, "+"); ok {
			modifiers, key = map[string]int64{"Alt": 1, "Ctrl": 2, "Shift": 8}[modifier], rest
		}
		_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "rawKeyDown", Key: key, Modifiers: modifiers})
		require.NoError(p.t, err)
	}
}

// focusOn puts the keyboard on a task.
func (p tab) focusOn(title string) {
	p.t.Helper()
	circle := fmt.Sprintf(`[...document.querySelectorAll(".done")].find((e) => e.ariaLabel === %q)`, "Complete: "+title)
	p.until(circle)
	eval[bool](p, circle+`.focus(), true`)
}

// complete uses the keyboard, since a test's clicks come quickly enough to be taken for a double click.
func (p tab) complete(title string) {
	p.t.Helper()
	p.focusOn(title)
	p.keys(" ")
}

func (p tab) edit(title, name, text string) {
	p.t.Helper()
	p.press("Edit: " + title)
	p.paste(".editor [name="+name+"]", text)
	p.press("Save")
	p.until(`!document.querySelector(".editor")`)
}

func (p tab) addTask(line string) {
	p.t.Helper()
	p.paste("#new-title", line)
	p.keys("\r")
	p.until(`document.querySelector("#new-title").value === ""`)
}
