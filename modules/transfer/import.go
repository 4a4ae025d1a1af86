package transfer

import (
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/server"
)

// A replica holds each file in memory, so these two bound what imports cost it.
const maxFile, maxAtOnce = 32 << 20, 3

var (
	errOneAtATime = fault.ErrRateLimited.Saying("This account is already importing a file").RetryIn(2 * time.Second)
	errBusy       = fault.ErrRateLimited.Saying("The server is busy with other imports").RetryIn(5 * time.Second)
)

func importRoutes(service *tasks.Service) server.Table {
	i := &importer{tasks: service}
	return server.Table{Yields: true, Uploads: true, Routes: []server.Route{server.Post("/tasks/import", server.SignedIn, i.serve)}}
}

type importer struct {
	tasks *tasks.Service

	mu        sync.Mutex
	importing []uuid.UUID
}

type report struct {
	Format   string    `json:"format"`
	Created  int       `json:"created"`
	Skipped  int       `json:"skipped"`
	Warnings []warning `json:"warnings"`
}

func (i *importer) serve(c *fiber.Ctx) error {
	zone, err := server.TimeZone(c)
	if err != nil {
		return err
	}
	query, owner := server.Query(c), server.Caller(c).UserID
	f := &file{encoding: query.OptionalText("encoding", input.Length{Max: 40}), now: time.Now().In(zone)}
	if query.Has("dateOrder") {
		f.order = input.OneOf(query, "dateOrder", dayFirst, monthFirst)
	}
	store := i.tasks.Import
	if input.IfPresent(query, "dryRun", query.Bool).Value {
		store = i.tasks.PlanImport
	}
	for name := range c.Queries() { // Ignoring a slip in this one would store the file.
		if name != "dryRun" && records.Name(name) == "dryrun" {
			query.Reject(name, fault.BadValue, "must be written dryRun")
		}
	}
	if strings.HasPrefix(c.Get(fiber.HeaderContentType), fiber.MIMEMultipartForm) {
		query.Reject(input.Body, fault.BadValue, "must be the file itself, and not a form. With curl, use --data-binary @FILE")
	}
	if err := query.Err(); err != nil {
		return err
	}
	if err := i.enter(owner); err != nil {
		return err
	}
	defer i.leave(owner)
	if f.data, err = server.Upload(c, maxFile); err != nil {
		return err
	}
	if err := f.survey(); err != nil {
		return err
	}
	done, err := store(c.UserContext(), owner, f.arrivals)
	if err != nil {
		return err
	}
	return server.Data(c, report{Format: f.format, Created: done.Created, Skipped: done.Skipped, Warnings: f.warnings.list()})
}

func (i *importer) enter(owner uuid.UUID) error {
	i.mu.Lock()
	defer i.mu.Unlock()
	switch {
	case slices.Contains(i.importing, owner):
		return errOneAtATime
	case len(i.importing) == maxAtOnce:
		return errBusy
	}
	i.importing = append(i.importing, owner)
	return nil
}

func (i *importer) leave(owner uuid.UUID) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.importing = slices.DeleteFunc(i.importing, func(id uuid.UUID) bool { return id == owner })
}
