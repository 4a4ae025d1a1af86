package browser

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/sdk"
)

func (p tab) pickFile(content string) {
	p.t.Helper()
	eval[bool](p, fmt.Sprintf(`{ const picked = new DataTransfer(), input = document.querySelector("#file");
		picked.items.add(new File([%q], "tasks.csv")); input.files = picked.files; input.dispatchEvent(new Event("change", {bubbles: true})) }`, content))
}

func TestAnImportShowsItsDryRunFirst(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	p.press("More")
	p.press("Import and export")
	p.isAt("/transfer")
	p.pickFile("nothing,useful\n1,2\n")
	p.shows("The file has no tasks in it")

	const file = "Task;Due\nRent;04/01/2090\nTaxes;<b>soon</b>\n"
	p.pickFile(file)
	p.shows("whether the day or the month comes first")
	eval[bool](p, `document.querySelector("#order").focus(), true`)
	p.keys("4")
	p.shows("2 tasks to add")
	p.shows("Line 3: The date “<b>soon</b>” cannot be read")
	p.inspect("transfer")
	assert.Zero(t, s.DB.Count(t, "tasks"))

	p.meddle(holdTheFirst)
	p.press("Import 2 tasks")
	p.shows("Importing…")
	eval[bool](p, `release(), true`)
	p.shows("Imported 2 tasks")
	assert.Equal(t, `[["Rent","2090-01-04"],["Taxes",null]]`, s.Get("/tasks", ann.Bearer()).At("data.#.[title,dueDate]").Raw)

	eval[bool](p, `URL.createObjectURL = (blob) => (blob.text().then((text) => { window.saved = text; }), "#"), HTMLElement.prototype.click = () => {}, true`)
	p.press("Download CSV")
	p.until(`window.saved?.includes('"Rent","","2090-01-04"')`)
	p.press("Download iCalendar")
	p.until(`window.saved?.includes("SUMMARY:Rent")`)
	p.press("See your tasks")
	p.lists("Rent", "Taxes")
}

func TestALargeImportElsewhereDoesNotFloodTheList(t *testing.T) {
	p, _, ann, _ := signedIn(t, nil)
	p.shows("No open tasks")
	add(t, ann, sdk.NewTask{Title: "the stream is open"})
	p.shows("the stream is open")
	eval[bool](p, `{ let now = 0; performance.now = () => now += 1000; true }`) // As on a device that is very slow.
	_, err := ann.Tasks.Import(t.Context(), strings.NewReader("title\n"+strings.Repeat("imported\n", 5000)), sdk.ImportOptions{})
	require.NoError(t, err)
	add(t, ann, sdk.NewTask{Title: "afterwards"})
	p.shows("afterwards")
	p.until(`document.querySelectorAll("#tasks li").length <= 51`)
}
