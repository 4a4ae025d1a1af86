package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestSearchIgnoresAccentsAndOrderBeforeAndAfterTasksAreRefolded(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	s.DB.FillTasks(t, ann.ID, 1100)
	add(t, ann, sdk.NewTask{Title: "Οδός Ερμού", Description: "Don’t walk"})
	add(t, ann, sdk.NewTask{Title: "мой café", Labels: []string{"Büro"}, Priority: sdk.PriorityHigh})
	check := func() {
		t.Helper()
		for query, want := range map[string][]string{
			"q=CAFE": {"мой café"}, "q=ΟΔΟΣ": {"Οδός Ερμού"}, "q=don't": {"Οδός Ερμού"}, "q=ｃａｆｅ": {"мой café"},
			"q=мои": {}, "q=buro": {}, "q=cafe+мой": {}, "q=%25": {},
			"search=buro+cafe": {"мой café"}, "search=walk++ερμου": {"Οδός Ερμού"}, "search=walk+cafe": {},
			"search=words+1099+task": {"task 1099"}, "q=task+1&sort=createdAt&limit=2": {"task 1", "task 10"},
			"priority=high": {"мой café"}, "priority=low": {}, "priority=none&limit=1": {"Οδός Ερμού"},
		} {
			assert.ElementsMatch(t, want, s.Get("/tasks?"+query, ann.Bearer()).Is(200).List("data.#.title"), query)
		}
	}
	check()

	s.DB.Must(t, `UPDATE tasks SET plain_seq = NULL, title_plain = NULL, description_plain = NULL, labels_plain = NULL`) // As the release stores them.
	check()

	before, cursor := stateOf(t, ann), s.Get("/tasks/changes", ann.Bearer()).Text("data.cursor")
	s.RunJobs("tasks.refold")
	rig.Eventually(t, "all are refolded", func() bool { return s.DB.Count(t, "tasks WHERE plain_seq IS DISTINCT FROM seq") == 0 })
	check()
	ann = s.SignIn(annEmail)
	assert.Equal(t, before, stateOf(t, ann))
	s.Get("/tasks/changes?since="+cursor, ann.Bearer()).Is(200)
}

func TestLabelsAreListedByNameWithTheirCounts(t *testing.T) {
	s := start(t)
	ann, bob := s.SignUp(annEmail), s.SignUp(bobEmail)
	assert.Equal(t, "[]", s.Get("/tasks/labels", ann.Bearer()).Is(200).At("data").Raw)
	add(t, bob, sdk.NewTask{Title: "x", Labels: []string{"home"}})
	add(t, ann, sdk.NewTask{Title: "x", Labels: []string{"Work", "home"}})
	change(t, ann, add(t, ann, sdk.NewTask{Title: "x", Labels: []string{"home", "Éclair"}}).ID, finish)
	labels, err := ann.Tasks.Labels(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []sdk.Label{{Name: "Éclair", Total: 1}, {Name: "home", Open: 1, Total: 2}, {Name: "Work", Open: 1, Total: 1}}, labels)
}
