package tasks

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/platform/input"
)

// changingZones has both hemispheres, changes at midnight and of half an hour, and Apia, which once left out a day.
var changingZones = []string{
	"Europe/Berlin", "America/New_York", "America/Havana", "Africa/Casablanca", "America/Nuuk",
	"Australia/Sydney", "Australia/Lord_Howe", "Pacific/Chatham", "America/Santiago", "Pacific/Apia",
}

// watchTheClocks finds the moment of a wall time by looking at a zone's clocks each quarter of an hour.
// If they jump over it, it is when they would have shown it.
func watchTheClocks(wall time.Time, zone *time.Location) (at time.Time, skipped bool) {
	shown := func(at time.Time) time.Time {
		wall, _ := time.Parse(time.DateTime, at.In(zone).Format(time.DateTime))
		return wall
	}
	const step = 15 * time.Minute
	for at = wall.Add(-16 * time.Hour); shown(at).Before(wall); {
		at = at.Add(step)
	}
	if shown(at).Equal(wall) {
		return at, false
	}
	before := at.Add(-step)
	return before.Add(wall.Sub(shown(before))), true
}

func TestADailyTaskKeepsItsWallClockTimeAcrossEveryChangeOfTheClocks(t *testing.T) {
	skipped, repeated := 0, 0
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(20261225, seed))
		zone := zoneNamed(changingZones[random.IntN(len(changingZones))])
		_, change := time.Date(2009+random.IntN(25), time.Month(1+random.IntN(12)), 1, 0, 0, 0, 0, zone).ZoneBounds()
		if change.IsZero() || change.Year() > 2037 { // A zone that no longer changes ends there.
			continue
		}
		near := change.Add(-time.Second).Add(time.Second + time.Duration(random.IntN(12)-6)*15*time.Minute)
		_, offset := change.Add(-time.Second).Zone()
		wall := near.UTC().Add(time.Duration(offset)*time.Second).AddDate(0, 0, -2)
		clock, what := wall.Format(clockLayout), fmt.Sprint("seed ", seed, " in ", zone)

		b := newBook(t)
		task := b.must(Operation{
			Kind: Created, Draft: Draft{Title: "Pills", DueDate: day(wall.Format(time.DateOnly)), Repeat: "FREQ=DAILY"},
			Details: Details{DueTime: clock, Reminders: []int{10}}, Patch: Patch{Zone: zone},
		})
		for range 5 {
			want, isSkipped := watchTheClocks(wall, zone)
			require.Equal(t, want, *task.DueAt(), "%s: %s", what, wall)
			require.Equal(t, Details{DueTime: clock, TimeZone: zone.String(), Reminders: []int{10}}, task.Details, what)
			if isSkipped {
				skipped++
			} else if want.Add(time.Hour).In(zone).Format(clockLayout) == clock {
				repeated++
			}
			// It is done a little before its time, by someone on the other side of the world.
			b.now = want.Add(-3 * time.Hour)
			done := b.patch(task.ID, Patch{Completed: input.Some(true), Zone: time.FixedZone("", -offset)})
			task, wall = b.find(done.NextID()).task, wall.AddDate(0, 0, 1)
			if zone.String() == "Pacific/Apia" && isSkipped && dayText(task.DueDate) != wall.Format(time.DateOnly) {
				break // It was done on the day after the one that was left out.
			}
		}
	}
	assert.Greater(t, min(skipped, repeated), 20, "%d skipped and %d repeated times were tried", skipped, repeated)
}

func TestTheExamplesOfRFC5545(t *testing.T) {
	for wall, want := range map[[2]string]string{{"2007-11-04", "01:30"}: "2007-11-04T05:30:00Z", {"2007-03-11", "02:30"}: "2007-03-11T07:30:00Z"} {
		task := Task{Draft: Draft{DueDate: day(wall[0])}, Details: Details{DueTime: wall[1], TimeZone: "America/New_York"}}
		assert.Equal(t, want, task.DueAt().Format(time.RFC3339))
	}
}
