package browser

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

// stopwatch times the first rows from the start of the navigation, and each click from the press, both until the next frame is drawn.
const stopwatch = `{
	const drawn = (note) => requestAnimationFrame(() => setTimeout(() => note(performance.now())));
	const watcher = new MutationObserver(() => {
		if (!document.querySelector("#tasks li")) return;
		watcher.disconnect();
		drawn((now) => { window.firstScreen = now; });
	});
	watcher.observe(document, {childList: true, subtree: true});
	addEventListener("click", (event) => drawn((now) => { window.clicked = now - event.timeStamp; }), true);
}`

// onDisk is a tab in the browser's own profile. Those that tests get keep their storage in memory.
func onDisk(b *testing.B, tasks int) (tab, *rig.Server) {
	s := rig.Start(b, nil)
	s.DB.FillTasks(b, s.SignUp(annEmail).ID, tasks)
	ctx, err := browser()
	require.NoError(b, err)
	p := tab{b, ctx, s.URL}.another()
	p.onEachLoad(stopwatch)
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.until(`window.firstScreen`)
	return p, s
}

// tick completes a task in sight, and returns how long that took to show.
func (p tab) tick(row int) float64 {
	title := p.texts("#tasks .title")[row]
	eval[bool](p, `delete window.clicked`)
	p.press("Complete: " + title)
	p.until(`window.clicked`)
	assert.NotContains(p.t, p.texts("#tasks .title"), title)
	return eval[float64](p, `clicked`)
}

func report(b *testing.B, name string, times []float64) (median float64) {
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2], name+"-ms")
	b.ReportMetric(times[len(times)-1], "slowest-"+name+"-ms")
	return times[len(times)/2]
}

func BenchmarkTenThousandTasksOnTheDevice(b *testing.B) {
	p, _ := onDisk(b, 10_000)
	p.isSynced()
	p.isInstalled()
	var screens, ticks []float64
	for i := range 15 {
		p.open("/dashboard")
		p.until(`window.firstScreen`)
		screens = append(screens, eval[float64](p, `firstScreen`))
		ticks = append(ticks, p.tick(i%3))
		p.isSynced()
	}
	assert.Less(b, report(b, "screen", screens), 300.0)
	assert.Less(b, report(b, "tick", ticks), 50.0)
	b.ReportMetric(eval[float64](p, `document.querySelectorAll("#tasks li").length`), "rows")
	b.ReportMetric(0, "ns/op")
}

func BenchmarkTheFirstSyncOfAFullAccount(b *testing.B) {
	p, s := onDisk(b, 100_000)
	b.ReportMetric(eval[float64](p, `firstScreen`), "screen-ms")
	p.shows("task 100000")
	var ticks, sendings []float64
	for eval[bool](p, `document.querySelector("#list").ariaBusy === "true"`) {
		began := time.Now()
		ticks = append(ticks, p.tick(len(ticks)%3))
		rig.Eventually(b, "the tick is sent", func() bool { return p.waiting() == 0 })
		sendings = append(sendings, float64(time.Since(began).Milliseconds()))
		time.Sleep(time.Second)
	}
	require.NotEmpty(b, ticks)
	b.ReportMetric(eval[float64](p, `performance.now() / 1000`), "sync-s")
	assert.Less(b, report(b, "tick", ticks), 200.0)
	report(b, "sent", sendings)
	assert.Equal(b, len(ticks), s.DB.Count(b, "tasks WHERE completed_at IS NOT NULL"))

	p.isSynced()
	p.open("/dashboard")
	p.until(`window.firstScreen`)
	b.ReportMetric(eval[float64](p, `firstScreen`), "next-screen-ms")
	b.ReportMetric(0, "ns/op")
}
