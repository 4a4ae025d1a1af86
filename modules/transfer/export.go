package transfer

import (
	"context"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

func exportRoutes(service *tasks.Service, shared sharing.Optional) server.Table {
	route := sharing.Route{Method: fiber.MethodGet, Path: "/tasks/export", Need: sharing.Manage, Handler: exporter{service}.serve}
	return server.NewTable(shared.Both(sharing.OfTasks(route)...)...)
}

type exporter struct{ tasks *tasks.Service }

func (e exporter) serve(c *fiber.Ctx, owner sharing.Owner) error {
	query, service := server.Query(c), e.tasks.As(owner.Member)
	format := input.OneOf(query, "format", "csv", "ics")
	if err := query.Err(); err != nil {
		return err
	}
	contentType, write := "text/csv", writeCSV
	if format == "ics" {
		contentType, write = "text/calendar", writeCalendar
	}
	return server.Download(c, "tasks."+format, contentType+"; charset=utf-8", func(ctx context.Context, w io.Writer) error {
		return write(w, withLists(ctx, service, owner.ID))
	})
}

// exported is a task, with its list or a zero one.
type exported struct {
	tasks.Task
	list tasks.List
}

func withLists(ctx context.Context, service *tasks.Service, owner uuid.UUID) iter.Seq2[exported, error] {
	return func(yield func(exported, error) bool) {
		lists := map[uuid.UUID]tasks.List{uuid.Nil: {}}
		for t, err := range service.All(ctx, owner, tasks.Query{}) {
			if _, known := lists[t.ListID]; !known { // The first in a list, or in one that was made meanwhile.
				var all []tasks.List
				all, err = service.Lists(ctx, owner)
				lists[t.ListID] = tasks.List{}
				for _, list := range all {
					lists[list.ID] = list
				}
			}
			if !yield(exported{Task: t, list: lists[t.ListID]}, err) || err != nil {
				return
			}
		}
	}
}

// writeCSV begins with a byte-order mark, without which Excel does not read UTF-8.
func writeCSV(w io.Writer, all iter.Seq2[exported, error]) error {
	const header = "\uFEFFtitle,description,due,labels,priority,completed,repeat,repeatFrom,completedAt,createdAt,id,nextId," +
		"dueTime,timeZone,reminders,parentId,position,assigneeId,list,listId,listColor,listPosition,listArchived\r\n"
	if _, err := io.WriteString(w, header); err != nil {
		return err
	}
	for t, err := range all {
		if err != nil {
			return err
		}
		row := []string{
			t.Title, t.Description, timeText(t.DueDate, time.DateOnly), joinLabels(t.Labels), string(t.Priority),
			strconv.FormatBool(t.Completed()), t.PortableRepeat(), textIf(t.RepeatFromCompletion, "completion"),
			timeText(t.CompletedAt, time.RFC3339Nano), timeText(&t.CreatedAt, time.RFC3339Nano), t.ID.String(), idText(t.NextID()),
			t.DueTime, t.TimeZone, strings.ReplaceAll(joinMinutes(t.Reminders), ",", "; "), idText(t.ParentID), t.Position, idText(t.AssigneeID),
			t.list.Name, idText(t.list.ID), t.list.Color, t.list.Position, textIf(t.list.Archived, "true"),
		}
		if _, err := io.WriteString(w, strings.Join(wire.Each(row, csvCell), ",")+"\r\n"); err != nil {
			return err
		}
	}
	return nil
}

// csvCell is always in quotes, since some spreadsheets split at semicolons and tabs as well.
func csvCell(s string) string { return `"` + strings.ReplaceAll(guard(s), `"`, `""`) + `"` }

func idText(id uuid.UUID) string { return textIf(id != uuid.Nil, id.String()) }

func timeText(t *time.Time, layout string) string {
	if t == nil {
		return ""
	}
	return t.UTC().Format(layout)
}

func textIf(wanted bool, s string) string {
	if !wanted {
		return ""
	}
	return s
}
