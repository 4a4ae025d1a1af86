package transfer

import (
	"time"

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
func (u usedZones) define(t tasks.Task) []property {
	if t.DueTime == "" || u[t.TimeZone] {
		return nil
	}
	u[t.TimeZone] = true
	all := []property{{name: "BEGIN", value: "VTIMEZONE"}, {name: "TZID", value: t.TimeZone}}
	at, last := time.Now().In(zoneOf(t)).AddDate(-zoneYears, 0, 0), time.Now().AddDate(zoneYears, 0, 0)
	// The first offset is given as holding since long before.
	for begins, from := "16010101T000000", at; !at.IsZero() && at.Before(last); {
		kind := "STANDARD"
		if at.IsDST() {
			kind = "DAYLIGHT"
		}
		all = append(all,
			property{name: "BEGIN", value: kind},
			property{name: "DTSTART", value: begins},
			property{name: "TZOFFSETFROM", value: from.Format("-0700")},
			property{name: "TZOFFSETTO", value: at.Format("-0700")},
			property{name: "END", value: kind})
		from = at
		_, at = at.ZoneBounds()
		if !at.After(from) {
			break
		}
		_, offset := from.Zone()
		begins = at.In(time.FixedZone("", offset)).Format(compactClock)
	}
	return append(all, property{name: "END", value: "VTIMEZONE"})
}
