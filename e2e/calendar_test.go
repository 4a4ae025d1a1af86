package e2e

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/sdk"
)

// newFeed returns the path of its URL.
func newFeed(t testing.TB, account rig.Account, feed sdk.NewCalendarFeed) string {
	t.Helper()
	feed.CurrentPassword = rig.Password
	made, err := account.CalendarFeeds.Create(t.Context(), feed)
	require.NoError(t, err)
	address, err := url.Parse(made.URL)
	require.NoError(t, err)
	return address.Path
}

func summariesIn(calendar rig.Response) (titles []string) {
	for line := range strings.SplitSeq(calendar.Is(200).Body, "\r\n") {
		if title, ok := strings.CutPrefix(line, "SUMMARY:"); ok {
			titles = append(titles, title)
		}
	}
	return titles
}

func TestAFeedHasItsOwnersOpenDatedTasksAndAnETag(t *testing.T) {
	metrics := "127.0.0.1:" + rig.FreePort()
	w := startTeam(t, rig.Env{"METRICS_ADDR": metrics})
	ann, list := w.ann, addList(t, w.ann, sdk.NewList{Name: "Work"})
	all, listed := newFeed(t, ann, sdk.NewCalendarFeed{}), newFeed(t, ann, sdk.NewCalendarFeed{ListID: list.ID})
	shared := newFeed(t, w.join(bobEmail, workspaces.Viewer), sdk.NewCalendarFeed{WorkspaceID: w.id})
	dated := add(t, ann, sdk.NewTask{Title: "dated", DueDate: endOfJanuary})
	add(t, ann, sdk.NewTask{Title: "listed", DueDate: endOfJanuary, ListID: list.ID})
	add(t, ann, sdk.NewTask{Title: "undated"})
	change(t, ann, add(t, ann, sdk.NewTask{Title: "done", DueDate: endOfJanuary}).ID, finish)
	add(t, w.as(ann), sdk.NewTask{Title: "shared", DueDate: endOfJanuary})

	first := w.Get(all)
	assert.Equal(t, []string{"dated", "listed"}, summariesIn(first))
	assert.Equal(t, []string{"listed"}, summariesIn(w.Get(listed)))
	assert.Equal(t, []string{"shared"}, summariesIn(w.Get(shared)))
	assert.Equal(t, "text/calendar; charset=utf-8", first.Header.Get("Content-Type"))
	assert.Equal(t, first.Body, w.Get(all).Body)
	unchanged := "If-None-Match: W/" + first.Header.Get("ETag")
	w.Get(all, unchanged).Is(304)
	assert.Contains(t, scrape(t, metrics), `errand_calendar_fetches_total{result="unchanged"} 1`)
	change(t, ann, dated.ID, sdk.TaskPatch{DueDate: sdk.Set(sdk.Date{Year: 2090, Month: 2, Day: 2})})
	assert.Regexp(t, "UID:"+dated.ID+`\r\n.*\r\nSEQUENCE:1\r\nDTSTART;VALUE=DATE:20900202\r\n`, w.Get(all, unchanged).Is(200).Body)
	w.Send("DELETE", "/lists/"+list.ID, "", ann.Bearer()).Is(204)
	assert.Empty(t, summariesIn(w.Get(listed)))

	create := func(body rig.Object) rig.Response {
		body["currentPassword"] = rig.Password
		return w.Post("/calendar-feeds", body, ann.Bearer())
	}
	w.Post("/calendar-feeds", rig.Object{"listId": 1, "workspaceId": "x"}, ann.Bearer()).Invalid("workspaceId", "listId", "currentPassword")
	create(rig.Object{"listId": addList(t, w.as(ann), sdk.NewList{Name: "Theirs"}).ID}).Invalid("listId")
	create(rig.Object{"workspaceId": noSuchID}).Is(404)
	w.DB.Must(t, `INSERT INTO errand_calendar_feeds (user_id, hash, password_version, role)
		SELECT $1, int4send(n), 1, 'user' FROM generate_series(1, 48) n`, ann.ID)
	create(rig.Object{}).Fails(409, "LIMIT_REACHED")
	assert.NotContains(t, w.Get("/calendar-feeds", ann.Bearer()).Is(200).Body, "url")
}

func TestAFeedEndsAsAnAPITokenDoesOrWithTheMembership(t *testing.T) {
	w := startTeam(t)
	unknown := w.Get("/calendar-feeds/" + letters(43) + "/tasks.ics").Is(404).Body
	for i, end := range []func(rig.Account){
		func(a rig.Account) {
			feeds, err := a.CalendarFeeds.List(t.Context())
			require.NoError(t, err)
			require.ErrorIs(t, w.ann.CalendarFeeds.Delete(t.Context(), feeds[0].ID), sdk.ErrNotFound)
			require.NoError(t, a.CalendarFeeds.Delete(t.Context(), feeds[0].ID))
		},
		func(a rig.Account) { w.remove(w.ann, a).Is(204); w.add(a, workspaces.Member) },
		func(a rig.Account) {
			w.Post("/auth/change-password", rig.Object{"currentPassword": rig.Password, "password": "another password"}, a.Bearer()).Is(204)
		},
		func(a rig.Account) { w.DB.Must(t, `DELETE FROM errand_members WHERE user_id = $1`, a.ID) },
		func(a rig.Account) { w.DB.Must(t, `UPDATE users SET role = 'admin' WHERE id = $1`, a.ID) },
		func(rig.Account) { w.Send("DELETE", w.path, confirmed, w.ann.Bearer()).Is(204) },
	} {
		member := w.join(fmt.Sprint("member", i, "@example.com"), workspaces.Member)
		feed := newFeed(t, member, sdk.NewCalendarFeed{WorkspaceID: w.id})
		w.setRole(w.ann, member, workspaces.Viewer).Is(200)
		tag := w.Get(feed).Is(200).Header.Get("ETag")
		end(member)
		assert.Equal(t, unknown, w.Get(feed, "If-None-Match: "+tag).Is(404).Body, i)
	}
	assert.Zero(t, w.DB.Count(t, "errand_calendar_feeds"))
}

const vdirsyncerSettings = `
[general]
status_path = "%[1]s/status"
[pair tasks]
a = "errand"
b = "folder"
collections = null
[storage errand]
type = "http"
url = "%[2]s"
[storage folder]
type = "filesystem"
path = "%[1]s"
fileext = ".ics"
`

// readEvents prints each event's title, and when it begins in Berlin and in Los Angeles.
const readEvents = `
import datetime, glob, icalendar, json, zoneinfo
for name in glob.glob("*.ics"):
    for event in icalendar.Calendar.from_ical(open(name, "rb").read()).walk("VEVENT"):
        start = event.decoded("DTSTART")
        zones = map(zoneinfo.ZoneInfo, ["Europe/Berlin", "America/Los_Angeles"])
        times = [start.astimezone(z).strftime("%F %R") for z in zones] if isinstance(start, datetime.datetime) else [str(start)]
        print(json.dumps(str(event["SUMMARY"]), ensure_ascii=False), *times)
`

func TestVdirsyncerFetchesAFeedAndAnotherReaderFindsItsDaysTimesAndTitles(t *testing.T) {
	if _, err := exec.LookPath("vdirsyncer"); err != nil && !rig.Required("vdirsyncer") {
		t.Skip("vdirsyncer is not installed")
	}
	s := start(t)
	ann := s.SignUp(annEmail)
	on := func(text string) sdk.Date {
		day, err := sdk.ParseDate(text)
		require.NoError(t, err)
		return day
	}
	hostile := "a;b,c\r\nEND:VEVENT\u2028DTSTART:20000101\u0085" + strings.Repeat("家", 40)
	for _, task := range []sdk.NewTask{
		{Title: hostile, DueDate: on("2030-12-31"), TimeZone: "Pacific/Auckland", Reminders: []int{0}},
		{Title: "winter", DueDate: on("2030-03-09"), DueTime: "00:30", TimeZone: "Europe/Berlin"},
		{Title: "between", DueDate: on("2030-03-20"), DueTime: "23:30", TimeZone: "America/Los_Angeles"},
		{Title: "skipped hour", DueDate: on("2030-03-31"), DueTime: "02:30", TimeZone: "Europe/Berlin"},
	} {
		add(t, ann, task)
	}
	home := t.TempDir()
	settings := fmt.Appendf(nil, vdirsyncerSettings, home, s.URL+newFeed(t, ann, sdk.NewCalendarFeed{}))
	require.NoError(t, os.WriteFile(filepath.Join(home, "config"), settings, 0o600))
	run := func(program string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Env = home, []string{"LC_ALL=C.UTF-8", "HOME=" + home}
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
		return strings.TrimSpace(string(out))
	}
	run("vdirsyncer", "--config", "config", "discover")
	run("vdirsyncer", "--config", "config", "sync")
	assert.ElementsMatch(t, []string{
		`"a;b,c\nEND:VEVENT\nDTSTART:20000101\n` + strings.Repeat("家", 40) + `" 2030-12-31`,
		`"winter" 2030-03-09 00:30 2030-03-08 15:30`,
		`"between" 2030-03-21 07:30 2030-03-20 23:30`,
		`"skipped hour" 2030-03-31 03:30 2030-03-30 18:30`,
	}, strings.Split(run("/usr/bin/python3", "-c", readEvents), "\n"))
}
