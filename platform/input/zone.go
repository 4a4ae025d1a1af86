package input

import (
	"regexp"
	"sync"
	"time"
	_ "time/tzdata" // The image has no zones of its own.

	"github.com/errand-dev/errand/platform/fault"
)

var (
	// zoneName leaves a zone one spelling, which bounds the cache.
	zoneName = regexp.MustCompile(`^[A-Z][\w+-]{0,20}(/[A-Z][\w+-]{0,20}){0,2}$`)
	zones    sync.Map
)

// Zone reads an IANA time zone, such as Europe/Berlin. It is UTC when missing or blank.
func (f *Form) Zone(name string) *time.Location {
	given := f.OptionalText(name, Length{})
	if given == "" {
		return time.UTC
	}
	if known, ok := zones.Load(given); ok {
		return known.(*time.Location)
	}
	if zoneName.MatchString(given) && given != "Local" {
		if zone, err := time.LoadLocation(given); err == nil {
			zones.Store(given, zone)
			return zone
		}
	}
	f.Reject(name, fault.BadValue, "must be the name of a time zone, such as Europe/Berlin")
	return time.UTC
}
