package e2e

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

func inDays(days int) sdk.Date { return sdk.DateOf(time.Now().UTC().AddDate(0, 0, days)) }

// dueTomorrow has a reminder 12 to 36 hours from now.
func dueTomorrow(title string) sdk.NewTask {
	return sdk.NewTask{Title: title, DueDate: inDays(1), DueTime: "12:00", Reminders: []int{0}}
}

// passDays lets the planner catch up, moves the clock, and waits for what that has made due.
func (w *team) passDays(days int) {
	w.t.Helper()
	w.DB.AllSent(w.t)
	w.DB.PassDays(w.t, days)
	w.DB.AllSent(w.t)
}

// reminded is the subjects of the mails of reminders and assignments that no one has taken.
func (w *team) reminded() (subjects []string) {
	for _, subject := range w.Mail.Unread(w.DB) {
		if !strings.Contains(subject, "Verify") {
			subjects = append(subjects, subject)
		}
	}
	return subjects
}

func TestAReminderGoesOnceToEachDeviceAtItsTimeInItsZone(t *testing.T) {
	w := startSending(t)
	w.Replica(rig.Env{"PUBLIC_URL": w.Origin()})
	first, second := newPhone(t, w.ann), newPhone(t, w.ann)
	title := `<img src=x> "é" ` + strings.Repeat("<", 230)
	task := add(t, w.ann, sdk.NewTask{Title: title, DueDate: inDays(20), DueTime: "14:30", TimeZone: "Asia/Tokyo", Reminders: []int{10, 10 * 1440}})
	planned := func(id string) string {
		w.DB.AllSent(t)
		return rig.Value[string](t, w.DB, `SELECT string_agg(to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD HH24:MI'), ', ' ORDER BY at)
			FROM errand_reminders WHERE task_id = $1`, id)
	}
	timeless := sdk.NewTask{Title: "x", DueDate: sdk.Date{Year: 2090, Month: 3, Day: 26}, TimeZone: "Europe/Berlin", Reminders: []int{0, 1440}}
	assert.Equal(t, "2090-03-25 07:00, 2090-03-26 07:00", planned(add(t, w.ann, timeless).ID), "09:00 on the day that summer time begins")
	assert.Equal(t, task.DueAt.Add(-240*time.Hour).UTC().Format("2006-01-02 15:04, ")+task.DueDate.String()+" 05:20", planned(task.ID))
	w.DB.Must(t, `DELETE FROM errand_reminders WHERE task_id <> $1`, task.ID)

	w.passDays(8)
	assert.Empty(t, first.Calls())
	w.passDays(4)
	for _, device := range []phone{first, second} {
		shown := device.next()
		assert.Equal(t, title, shown.Get("title").String())
		assert.Regexp(t, `^Due \w+ \d+ \w+ \d+ at 14:30 \(Asia/Tokyo\)$`, shown.Get("body").String())
		assert.Equal(t, w.Origin()+"/dashboard#task/"+task.ID, shown.Get("url").String())
	}
	change(t, w.ann, task.ID, sdk.TaskPatch{Title: sdk.Set("renamed"), Position: sdk.Set("a")})
	w.passDays(1)
	assert.Empty(t, first.Rest())

	second.Status.Store(410)
	w.passDays(9)
	assert.Equal(t, "renamed", first.next().Get("title").String())
	assert.Equal(t, []string{first.id}, w.Get("/push/subscriptions", w.ann.Bearer()).List("data.#.id"))
	assert.Empty(t, first.Rest())
	assert.Empty(t, w.reminded())
	w.RunJobs("errand.reminders.sent")
	assert.Equal(t, 1, w.DB.Count(t, "errand_reminders"), "a week after it was sent, one is forgotten")
}

func TestNothingStaleIsSentAndWhatWasMissedComesAsOneMessage(t *testing.T) {
	w := startSending(t)
	ann, device := w.ann, newPhone(t, w.ann)
	ids := map[string]string{}
	for _, title := range []string{"done", "deleted", "postponed", "undated", "unset", "unseen"} {
		ids[title] = add(t, ann, dueTomorrow(title)).ID
	}
	w.DB.AllSent(t)
	change(t, ann, ids["done"], finish)
	change(t, ann, ids["postponed"], sdk.TaskPatch{DueDate: sdk.Set(inDays(30))})
	change(t, ann, ids["undated"], sdk.TaskPatch{DueDate: sdk.Null[sdk.Date]()})
	change(t, ann, ids["unset"], sdk.TaskPatch{Reminders: sdk.Null[[]int]()})
	past := dueTomorrow("past")
	past.DueDate = inDays(-1)
	add(t, ann, past)
	w.Send("POST", "/tasks/import", "title,dueDate,reminders\nimported,"+inDays(-2).String()+",0", ann.Bearer()).Is(200)
	addMany(t, ann, 12, func(i int) sdk.NewTask {
		task := dueTomorrow(fmt.Sprintf("missed\n%02d", i))
		task.Reminders = []int{0, 5}
		return task
	})
	w.DB.AllSent(t)
	// The planner hears of neither of these.
	require.NoError(t, ann.Tasks.Delete(t.Context(), ids["deleted"]))
	w.DB.Must(t, `UPDATE tasks SET due_date = due_date + 100 WHERE id = $1`, ids["unseen"])

	w.passDays(3)
	assert.Equal(t, `["12 reminders","missed 00\nmissed 01\nmissed 02\nmissed 03\nmissed 04\nand 7 more"]`, device.next().Get("[title,body]").Raw)
	assert.Empty(t, device.Rest())
	w.passDays(30)
	assert.Equal(t, "postponed", device.next().Get("title").String())

	series := dueTomorrow("monthly")
	series.Repeat = "FREQ=MONTHLY"
	next := change(t, ann, add(t, ann, series).ID, finish).NextID
	w.passDays(40)
	assert.Contains(t, device.next().Get("url").String(), next)
	assert.Empty(t, device.Rest())
}

func TestWithNoDeviceThatWorksAReminderIsMailedAndOneClickTurnsItOff(t *testing.T) {
	metrics := "127.0.0.1:" + rig.FreePort()
	w := startSending(t, rig.Env{"METRICS_ADDR": metrics})
	newPhone(t, w.ann).Status.Store(500)
	add(t, w.SignUp(bobEmail), dueTomorrow("to an address that is not verified"))
	task := add(t, w.ann, dueTomorrow("<b>Pay</b> {app}\r\nBcc: x http://evil.example"))
	w.Mail.Down.Store(true)
	w.passDays(3)
	assert.NotZero(t, w.Mail.TurnedAway.Load())
	w.Mail.Down.Store(false)
	w.DB.Must(t, `UPDATE errand_reminder_recipients SET held_until = now() WHERE holder IS NULL AND held_until IS NOT NULL`)

	mail := w.Mail.Take(annEmail, "Reminder")
	assert.Equal(t, "Reminder: <b>Pay</b> {app} Bcc: x http: //evil. example", mail.Subject)
	assert.Contains(t, mail.Text, `evil. example", due `)
	assert.Contains(t, mail.HTML, "&lt;b&gt;Pay")
	assert.Equal(t, w.Origin()+"/dashboard#task/"+task.ID, mail.Link())
	assert.Equal(t, "List-Unsubscribe=One-Click", mail.Header("List-Unsubscribe-Post"))
	oneClick, err := url.Parse(strings.Trim(mail.Header("List-Unsubscribe"), "<>"))
	require.NoError(t, err)
	assert.Contains(t, mail.Text, w.Origin()+"/unsubscribe#"+oneClick.RawQuery)

	choices := func() sdk.NotificationChoices {
		chosen, err := w.ann.Notifications.Choices(t.Context())
		require.NoError(t, err)
		return chosen
	}
	w.Get(oneClick.RequestURI()).Is(200) // A scanner.
	require.ErrorIs(t, w.Client().Notifications.Unsubscribe(t.Context(), "A"+oneClick.Query().Get("token")), sdk.ErrInvalidToken)
	assert.Equal(t, sdk.NotificationChoices{Reminders: true, Assignments: true}, choices())
	w.Send("POST", oneClick.RequestURI(), "List-Unsubscribe=One-Click", "Content-Type: application/x-www-form-urlencoded").Is(200)
	assert.Equal(t, sdk.NotificationChoices{Assignments: true}, choices())
	add(t, w.ann, dueTomorrow("unwanted"))
	w.passDays(3)
	assert.Empty(t, w.reminded())

	_, err = w.ann.Notifications.Choose(t.Context(), sdk.NotificationsPatch{Reminders: sdk.Set(true)})
	require.NoError(t, err)
	add(t, w.ann, dueTomorrow("wanted"))
	w.passDays(3)
	assert.Equal(t, []string{annEmail + ": Reminder: wanted"}, w.reminded())
	assert.Contains(t, scrape(t, metrics), `errand_reminder_messages_total{result="mailed"} 2`)
}

func TestAnAssigneeIsToldAndRemindedAndARemovedMemberIsNot(t *testing.T) {
	w := startSending(t)
	bob, cat, dan := w.join(bobEmail, workspaces.Member), w.join(catEmail, workspaces.Member), w.join("dan@example.com", workspaces.Member)
	hers, his, cats := newPhone(t, w.ann), newPhone(t, bob), newPhone(t, cat)
	assign := func(by rig.Account, title string, to rig.Account) sdk.Task {
		task := dueTomorrow(title)
		task.AssigneeID = to.ID
		defer w.DB.AllSent(t)
		return add(t, w.as(by), task)
	}
	task := assign(w.ann, "for Bob", bob)
	assert.Regexp(t, `^\["for Bob","Assigned to you, due `, his.next().Get("[title,body]").Raw)
	change(t, w.as(w.ann), task.ID, sdk.TaskPatch{Title: sdk.Set("Bob's"), AssigneeID: sdk.Set(bob.ID)})
	assign(cat, "Cat's own", cat)
	assign(w.ann, "back to Ann", cat)
	assert.Equal(t, "back to Ann", cats.next().Get("title").String())
	add(t, w.as(dan), dueTomorrow("by an account that is gone"))
	w.Send("DELETE", "/users/me", confirmed, dan.Bearer()).Is(204)

	_, err := bob.Notifications.Choose(t.Context(), sdk.NotificationsPatch{Assignments: sdk.Set(false)})
	require.NoError(t, err)
	change(t, w.as(w.ann), add(t, w.as(w.ann), sdk.NewTask{Title: "unwanted"}).ID, sdk.TaskPatch{AssigneeID: sdk.Set(bob.ID)})
	w.remove(w.ann, cat).Is(204)
	assert.Empty(t, w.reminded()) // This also waits until her tasks are unassigned.
	w.passDays(3)
	assert.Equal(t, "Bob's", his.next().Get("title").String())
	assert.Equal(t, "back to Ann", hers.next().Get("title").String())
	for _, device := range []phone{hers, his, cats} {
		assert.Empty(t, device.Rest())
	}

	require.NoError(t, w.ann.Notifications.RemoveDevice(t.Context(), hers.id))
	assign(bob, "by mail", w.ann)
	assert.Equal(t, []string{annEmail + ": Assigned to you: by mail"}, w.reminded())
	w.Send("DELETE", w.path, confirmed, w.ann.Bearer()).Is(204)
	assert.Zero(t, w.DB.Count(t, "errand_reminders"))
}

func TestAPlannerThatIsBehindLosesNoReminderAndTellsNoOneOfTheirOwnDoing(t *testing.T) {
	w := startSending(t)
	bob, device := w.join(bobEmail, workspaces.Member), newPhone(t, w.ann)
	w.DB.Must(t, `INSERT INTO errand_reminder_owners (id, held_until) VALUES ($1, now() + '1 hour')`, w.id) // A dead replica has it.
	ann, due := w.as(w.ann), time.Now().UTC().Add(-10*time.Minute)
	task := add(t, ann, sdk.NewTask{Title: "x", DueDate: sdk.DateOf(due), DueTime: due.Format("15:04"), Reminders: []int{0}, AssigneeID: bob.ID})
	w.DB.Must(t, `UPDATE tasks SET scheduled_seq = scheduled_seq - 20 * 60e6`) // It was made before its time.
	change(t, ann, task.ID, sdk.TaskPatch{Title: sdk.Set("edited since"), AssigneeID: sdk.Set(w.ann.ID)})
	w.DB.Must(t, `UPDATE errand_reminder_owners SET held_until = now()`)
	w.DB.AllSent(t)
	assert.Regexp(t, `^\["edited since","Due `, device.next().Get("[title,body]").Raw)
	change(t, ann, task.ID, sdk.TaskPatch{Title: sdk.Set("edited again")})
	w.DB.AllSent(t)
	assert.Empty(t, device.Rest())
}

func TestPastTheLimitOnMailAssignmentsWaitAsOneAndHoldUpNoReminder(t *testing.T) {
	w := startSending(t)
	bob := w.as(w.join(bobEmail, workspaces.Member))
	assign := func(title string) {
		add(t, bob, sdk.NewTask{Title: title, AssigneeID: w.ann.ID})
		w.DB.AllSent(t)
	}
	w.DB.Must(t, `DELETE FROM rate_limits`)
	assign("first")
	w.Mail.Take(annEmail, "Assigned to you: first")
	w.DB.Must(t, `UPDATE rate_limits SET used = 100`)
	assign("second")
	assign("third")
	add(t, w.ann, dueTomorrow("her own"))
	w.passDays(3)
	assert.Equal(t, []string{annEmail + ": Reminder: her own"}, w.reminded())
	assert.Equal(t, `["2 tasks were assigned to you","third\nsecond"]`, newPhone(t, w.ann).next().Get("[title,body]").Raw)
}
