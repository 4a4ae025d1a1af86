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
	return server.NewTable(shared.Both(route)...)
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
		return write(w, service.All(ctx, owner.ID, tasks.Query{}))
	})
}

// writeCSV begins with a byte-order mark, without which Excel does not read UTF-8.
func writeCSV(w io.Writer, all iter.Seq2[tasks.Task, error]) error {
	const header = "\uFEFFtitle,description,due,labels,priority,completed,repeat,repeatFrom,completedAt,createdAt,id,nextId\r\n"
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
			timeText(t.CompletedAt, time.RFC3339Nano), timeText(&t.CreatedAt, time.RFC3339Nano), t.ID.String(), nextID(t),
		}
		if _, err := io.WriteString(w, strings.Join(wire.Each(row, csvCell), ",")+"\r\n"); err != nil {
			return err
		}
	}
	return nil
}

// csvCell is always in quotes, since some spreadsheets split at semicolons and tabs as well.
func csvCell(s string) string { return `"` + strings.ReplaceAll(guard(s), `"`, `""`) + `"` }

const compactDay, compactTime = "20060102", "20060102T150405Z"

func writeCalendar(w io.Writer, all iter.Seq2[tasks.Task, error]) error {
	if _, err := io.WriteString(w, "BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//Errand//Tasks//EN\r\n"); err != nil {
		return err
	}
	for t, err := range all {
		if err != nil {
			return err
		}
		if err := writeProperties(w, todoOf(t)...); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, "END:VCALENDAR\r\n")
	return err
}

func todoOf(t tasks.Task) []property {
	status, due := "NEEDS-ACTION", timeText(t.DueDate, compactDay)
	if t.Completed() {
		status = "COMPLETED"
	}
	// A rule is counted from DTSTART, and must end on a day if that is one.
	rule := untilTime.ReplaceAllStringFunc(t.PortableRepeat(), func(part string) string { return part[:len("UNTIL="+compactDay)] })
	return []property{
		{name: "BEGIN", value: "VTODO"},
		{name: "UID", value: t.ID.String()},
		{name: "DTSTAMP", value: timeText(&t.UpdatedAt, compactTime)},
		{name: "CREATED", value: timeText(&t.CreatedAt, compactTime)},
		{name: "LAST-MODIFIED", value: timeText(&t.UpdatedAt, compactTime)},
		{name: "SUMMARY", value: escape.Replace(t.Title)},
		{name: "DESCRIPTION", value: escape.Replace(t.Description)},
		{name: "CATEGORIES", value: strings.Join(wire.Each(t.Labels, escape.Replace), ",")},
		{name: "PRIORITY", value: map[tasks.Priority]string{tasks.High: "1", tasks.Medium: "5", tasks.Low: "9"}[t.Priority]},
		{name: "DTSTART;VALUE=DATE", value: textIf(rule != "", due)},
		{name: "DUE;VALUE=DATE", value: due},
		{name: "RRULE", value: textIf(due != "", rule)},
		{name: repeatFromProperty, value: textIf(t.RepeatFromCompletion, "COMPLETION")},
		{name: nextProperty, value: nextID(t)},
		{name: "STATUS", value: status},
		{name: "COMPLETED", value: timeText(t.CompletedAt, compactTime)},
		{name: "END", value: "VTODO"},
	}
}

func nextID(t tasks.Task) string { return textIf(t.NextID() != uuid.Nil, t.NextID().String()) }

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
