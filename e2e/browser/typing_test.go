package browser

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestAShortYearIsAskedForAgain(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	p.press("Details")
	p.fill("#new-title", "Rent")
	p.fill("#new-due", "030127")
	p.press("Add")
	p.showsUnder("#new-due", "four digits")
	assert.Zero(t, s.DB.Count(t, "tasks"))

	p.fill("#new-due", "03012027")
	p.press("Add")
	p.lists("Rent")
	p.isSynced()
	assert.Equal(t, "2027-03-01", s.Get("/tasks", ann.Bearer()).Text("data.0.dueDate"))
}

func TestUsersTextTakesItsOwnDirection(t *testing.T) {
	const hebrew = "לקנות iPhone חדש!"
	p, _, ann, _ := signedIn(t, nil)
	flows := func(direction string, selectors ...string) {
		t.Helper()
		for _, selector := range selectors {
			p.until(fmt.Sprintf(`document.querySelector(%q)`, selector))
			assert.Equal(t, direction, eval[string](p, fmt.Sprintf(`getComputedStyle(document.querySelector(%q)).direction`, selector)), selector)
		}
	}
	add(t, ann, sdk.NewTask{Title: "Buy milk"})
	add(t, ann, sdk.NewTask{Title: hebrew, Description: hebrew, Labels: []string{"בית!"}})
	p.lists(hebrew, "Buy milk")
	flows("rtl", ".task .title", ".task .description", ".task .chip")
	flows("ltr", "li:last-child .title", "#new-title")
	p.fill("#new-title", hebrew)
	p.press("Edit: " + hebrew)
	flows("rtl", "#new-title", ".editor [name=title]", ".editor [name=description]", ".editor [name=labels]")
	p.press("Cancel")
	p.inspect("dashboard-hebrew")
	p.fill("#search", "חדש")
	p.press("Complete: " + hebrew)
	flows("rtl", "#search", ".toast bdi")

	p.open("/account")
	p.fill("#name", "חנה!\r")
	p.shows("Your name is saved")
	flows("rtl", "#name", "#who bdi")
}

func TestEveryKeyboardsCommaSeparatesLabels(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	labels := func() []string {
		p.isSynced()
		return s.Get("/tasks", ann.Bearer()).List("data.0.labels")
	}
	p.press("Details")
	p.fill("#new-title", "new")
	p.fill("#new-labels", "工作，家庭、買い物، عمل,, home\r")
	p.lists("new")
	assert.Equal(t, []string{"工作", "家庭", "買い物", "عمل", "home"}, labels())

	add(t, ann, sdk.NewTask{Title: "old", Labels: []string{"甲，乙"}})
	p.press("Edit: old")
	p.fill(".editor [name=labels]", "丙，甲，乙，丁\r")
	p.until(`!document.querySelector(".editor")`)
	assert.Equal(t, []string{"丙", "甲，乙", "丁"}, labels(), "a label that the task already has stays whole")
}

func TestATaskAddedUnderALabelFilterHasThatLabel(t *testing.T) {
	p, s, ann, _ := signedIn(t, func(_ *rig.Server, ann rig.Account) {
		add(t, ann, sdk.NewTask{Title: "elsewhere"})
		add(t, ann, sdk.NewTask{Title: "dishes", Labels: []string{"home"}})
	})
	p.press("Show only home")
	p.lists("dishes")
	p.fill("#new-title", "laundry\r")
	p.lists("laundry", "dishes")
	p.isSynced()
	assert.Equal(t, []string{"home"}, s.Get("/tasks", ann.Bearer()).List("data.0.labels"))
}
