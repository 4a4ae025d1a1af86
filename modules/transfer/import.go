package transfer

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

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
	route := sharing.Route{Method: fiber.MethodPost, Path: "/tasks/import", Need: sharing.Manage, Handler: importer{service, shared}.serve}
	return server.Table{
		Uploads: true, UploadsAtOnce: maxAtOnce,
		Routes: shared.Both(sharing.OfTasks(route)...),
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
	u := &upload{encoding: query.OptionalText("encoding", input.Length{Max: 40}), now: time.Now().In(zone)}
	if query.Has("dateOrder") {
		u.dateOrder = input.OneOf(query, "dateOrder", dayFirst, monthFirst)
	}
	u.into = readList(query)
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
	if query.Has("listId") {
		if u.into, err = findList(c.UserContext(), service, owner.ID, u.into.ID); err != nil {
			return err
		}
	}
	data, err := server.Upload(c, maxFile)
	if err != nil {
		return err
	}
	if err := u.survey(c.UserContext(), data); err != nil {
		return err
	}
	if err := i.shared.Check(c.UserContext(), owner, sharing.Manage); err != nil { // The upload may have taken minutes.
		return err
	}
	done, err := store(c.UserContext(), owner.ID, u.arrivals(c.UserContext()))
	if err != nil {
		return err
	}
	return server.Data(c, report{Format: u.format(), Created: done.Created, Skipped: done.Skipped, Warnings: u.warnings.list()})
}

// readList is nil if the caller names none.
func readList(query *input.Form) *tasks.List {
	switch {
	case query.Has("listId") && query.Has("list"):
		query.Reject("list", fault.BadValue, "must not be given with listId")
	case query.Has("listId"):
		return &tasks.List{ID: query.UUID("listId")}
	case query.Has("list"):
		return &tasks.List{Name: query.Text("list", input.Length{Min: 1, Max: tasks.MaxListName})}
	}
	return nil
}

func findList(ctx context.Context, service *tasks.Service, owner, id uuid.UUID) (*tasks.List, error) {
	lists, err := service.Lists(ctx, owner)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(lists, func(list tasks.List) bool { return list.ID == id }); i >= 0 {
		return &lists[i], nil
	}
	return nil, fault.Field("listId", fault.BadValue, "is not one of the lists here")
}
