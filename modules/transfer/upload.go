package transfer

import (
	"context"
	"iter"
	"time"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/modules/tasks"
)

// upload is one import: a file, or the files of a ZIP. Each is read at least twice,
// so that its tasks are never all in memory: by survey, and then by arrivals.
type upload struct {
	encoding string
	now      time.Time // In the caller's zone.
	// dateOrder is the caller's, or empty. into, unless it is nil, is the list for every task.
	dateOrder dateOrder
	into      *tasks.List

	files       []*file
	isArchive   bool
	count       int
	earlierKeys keys
	zones       map[string]*time.Location // Nil for a name that is no zone's.
	budget      *repeat.Budget
	// leftOut is the names of an archive's files that hold no tasks.
	leftOut  []string
	warnings warnings
}

// survey refuses an upload that cannot be imported, before anything is locked, and learns what only the whole of a file shows.
func (u *upload) survey(ctx context.Context, data []byte) (err error) {
	u.zones, u.isArchive = map[string]*time.Location{}, isArchive(data)
	if u.isArchive {
		err = u.surveyArchive(ctx, data)
	} else {
		u.files = []*file{{upload: u, data: data}}
		err = u.files[0].survey(ctx)
	}
	if err == nil && u.count == 0 {
		return errNoTasks
	}
	return err
}

func (u *upload) format() string {
	if u.isArchive {
		return "zip"
	}
	return u.files[0].format
}

func (u *upload) arrivals(ctx context.Context) iter.Seq2[tasks.Arrival, error] {
	return func(yield func(tasks.Arrival, error) bool) {
		u.warnings, u.budget, u.count, u.earlierKeys = warnings{}, repeat.ForFile(), 0, keys{}
		for _, name := range u.leftOut {
			u.warnings.add(1, "%s has no tasks that Errand can read, and was left out", quote(name))
		}
		for _, f := range u.files {
			u.warnings.enter(f.name)
			for a, err := range f.arrivals(ctx) {
				if !yield(a, f.naming(err)) || err != nil {
					return
				}
			}
		}
	}
}
