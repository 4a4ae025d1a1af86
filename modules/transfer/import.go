package transfer

import (
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/server"
)

// A replica holds each file in memory, so these two bound what imports cost it.
const maxFile, maxAtOnce = 32 << 20, 3

func importRoutes(service *tasks.Service, shared sharing.Optional) server.Table {
	return server.Table{
		Uploads: true, UploadsAtOnce: maxAtOnce,
		Routes: shared.Both(sharing.Route{Method: fiber.MethodPost, Path: "/tasks/import", Need: sharing.Manage, Handler: importer{service, shared}.serve}),
	}
}

type importer struct {
	tasks  *tasks.Service
	shared sharing.Optional
}

type report struct {
	Format   string    `json:"format"`
	Created  int       `json:"created"`
	Skipped  int       `json:"skipped"`
	Warnings []warning `json:"warnings"`
}

func (i importer) serve(c *fiber.Ctx, owner sharing.Owner) error {
	zone, err := server.TimeZone(c)
	if err != nil {
		return err
	}
	query, service := server.Query(c), i.tasks.As(owner.Member)
	f := &file{encoding: query.OptionalText("encoding", input.Length{Max: 40}), now: time.Now().In(zone)}
	if query.Has("dateOrder") {
		f.order = input.OneOf(query, "dateOrder", dayFirst, monthFirst)
	}
	store := service.Import
	if input.IfPresent(query, "dryRun", query.Bool).Value {
		store = service.PlanImport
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
	if f.data, err = server.Upload(c, maxFile); err != nil {
		return err
	}
	if err := f.survey(c.UserContext()); err != nil {
		return err
	}
	if err := i.shared.Check(c.UserContext(), owner, sharing.Manage); err != nil { // The upload may have taken minutes.
		return err
	}
	done, err := store(c.UserContext(), owner.ID, f.arrivals(c.UserContext()))
	if err != nil {
		return err
	}
	return server.Data(c, report{Format: f.format, Created: done.Created, Skipped: done.Skipped, Warnings: f.warnings.list()})
}
