package transfer

import (
	"time"

	"github.com/errand-dev/errand/modules/internal/ical"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/input"
)

// usedZones is those that a calendar has defined. RFC 5545 wants a VTIMEZONE for each TZID.
type usedZones map[string]bool

func zoneOf(t tasks.Task) *time.Location {
	return input.Strings(map[string]string{"zone": t.TimeZone}).Zone("zone")
}

// zoneYears is how far from today a zone's changes are written out. Most readers go by the name anyway.
const zoneYears = 15

// define returns the VTIMEZONE of a task's time, the first time that its zone comes.
func (u usedZones) define(t tasks.Task) []ical.Line {
	if t.DueTime == "" || u[t.TimeZone] {
		return nil
	}
	u[t.TimeZone] = true
	all := []ical.Line{{Name: "BEGIN", Value: "VTIMEZONE"}, {Name: "TZID", Value: t.TimeZone}}
	at, last := time.Now().In(zoneOf(t)).AddDate(-zoneYears, 0, 0), time.Now().AddDate(zoneYears, 0, 0)
	// The first offset is given as holding since long before.
	for begins, from := "16010101T000000", at; !at.IsZero() && at.Before(last); {
		kind := "STANDARD"
		if at.IsDST() {
			kind = "DAYLIGHT"
		}
		all = append(all,
			ical.Line{Name: "BEGIN", Value: kind},
			ical.Line{Name: "DTSTART", Value: begins},
			ical.Line{Name: "TZOFFSETFROM", Value: from.Format("-0700")},
			ical.Line{Name: "TZOFFSETTO", Value: at.Format("-0700")},
			ical.Line{Name: "END", Value: kind})
		from = at
		_, at = at.ZoneBounds()
		if !at.After(from) {
			break
		}
		_, offset := from.Zone()
		begins = at.In(time.FixedZone("", offset)).Format(ical.Clock)
	}
	return append(all, ical.Line{Name: "END", Value: "VTIMEZONE"})
}
