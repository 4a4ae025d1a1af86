package tasks

import (
	"time"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

const clockLayout = "15:04"

var (
	errTimeWithoutDate = fault.Field("dueTime", fault.BadValue, "needs a dueDate")

	// RFC 3339 can write no moment outside these.
	firstMoment = time.Date(1, 1, 1, 0, 0, 0, 0, time.UTC)
	lastMoment  = time.Date(9999, 12, 31, 23, 59, 0, 0, time.UTC)
)

// DueAt is the moment of a task's due date and time, in its zone. It is nil if the task has no time.
func (t Task) DueAt() *time.Time {
	if t.DueTime == "" || t.DueDate == nil {
		return nil
	}
	clock, _ := time.Parse(clockLayout, t.DueTime) // It was checked when it was stored.
	wall := t.DueDate.Add(time.Duration(clock.Hour())*time.Hour + time.Duration(clock.Minute())*time.Minute)
	switch at := momentOf(wall, zoneNamed(t.TimeZone)); {
	case at.Before(firstMoment):
		return new(firstMoment)
	case at.After(lastMoment):
		return new(lastMoment)
	default:
		return &at
	}
}

// momentOf is when a zone's clocks show a time, which is given as if it were UTC. By RFC 5545, a time that
// a day has twice is the first, and one that it lacks has the offset from before. time.Date promises neither.
func momentOf(wall time.Time, zone *time.Location) time.Time {
	offsetAt := func(moment time.Time) time.Duration {
		_, seconds := moment.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(wall.Add(-24*time.Hour)), offsetAt(wall.Add(24*time.Hour))
	if offsetAt(wall.Add(-before)) != before && offsetAt(wall.Add(-after)) == after {
		return wall.Add(-after)
	}
	return wall.Add(-before)
}

// zoneNamed is UTC for a name that this replica does not know.
func zoneNamed(name string) *time.Location {
	return input.Strings(map[string]string{"zone": name}).Zone("zone")
}

// zoneOr is the zone in which a task's days are counted: its own, or else the caller's, which may be nil.
func (d Details) zoneOr(callers *time.Location) *time.Location {
	switch {
	case d.TimeZone != "":
		return zoneNamed(d.TimeZone)
	case callers != nil:
		return callers
	default:
		return time.UTC
	}
}

func (d Details) needsZone() bool { return d.DueTime != "" || len(d.Reminders) > 0 }

// zoned gives the caller's zone to a task that needs one and has none.
func (d Details) zoned(callers *time.Location) Details {
	if d.needsZone() && d.TimeZone == "" {
		d.TimeZone = zoneNamed(d.zoneOr(callers).String()).String() // A module's zone may have no IANA name.
	}
	return d
}

// patchedDetails clears the time with the date, and the zone with the last field that needed it.
func patchedDetails(was Details, p Patch, due *time.Time) (Details, error) {
	d := p.Details.appliedTo(was)
	if due == nil {
		// A client that knows no times clears the date, and may send the rest back as it came.
		if d.DueTime != "" && d.DueTime != was.DueTime {
			return Details{}, errTimeWithoutDate
		}
		d.DueTime = ""
	}
	if was.needsZone() && !d.needsZone() && !p.Details.TimeZone.Set {
		d.TimeZone = ""
	}
	return d.zoned(p.Zone), nil
}
