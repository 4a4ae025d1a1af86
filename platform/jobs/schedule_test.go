package jobs

import (
	"testing"
	"time"

	"github.com/riverqueue/river"
)

func nextOf(t *testing.T, job Job) func(time.Time) time.Time {
	t.Helper()
	r := Runner{duties: &duties{}}
	if err := job.register(&r, river.NewWorkers()); err != nil {
		t.Fatal(err)
	}
	return r.schedules[0].next
}

func TestADailyJobIsDueOnceADayThroughChangesOfTheClocks(t *testing.T) {
	// Berlin skips and repeats 02:30, and Santiago 00:30 and 23:30. Lord Howe moves by half an hour.
	for _, zone := range []string{"Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Pacific/Kiritimati"} {
		location, _ := time.LoadLocation(zone)
		for _, clock := range []string{"00:30", "02:30", "07:00", "23:30"} {
			next := nextOf(t, Daily("job", clock, zone, nil))
			start := time.Date(2026, 1, 1, 0, 0, 0, 0, location)
			runs, offTheClock := 0, 0
			for due := next(start); due.Before(start.AddDate(1, 0, 0)); due = next(due.Add(time.Second)) {
				if runs++; due.In(location).Format("15:04") != clock {
					offTheClock++
				}
			}
			if runs != 365 || offTheClock > 1 {
				t.Errorf("%s at %s: %d runs, %d of them at another time", zone, clock, runs, offTheClock)
			}
		}
	}
}

func TestAWeeklyJobGoesByTheDayInItsZone(t *testing.T) {
	next := nextOf(t, Weekly("job", time.Monday, "7:00", "Pacific/Auckland", nil))
	want := time.Date(2026, 1, 4, 18, 0, 0, 0, time.UTC) // A Sunday here.
	if got := next(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)); !got.Equal(want) || !next(got).Equal(want.AddDate(0, 0, 7)) {
		t.Errorf("got %v, then %v", got, next(got))
	}
}
