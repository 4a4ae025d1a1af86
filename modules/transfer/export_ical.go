package transfer

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/internal/ical"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/wire"
)

func writeCalendar(w io.Writer, all iter.Seq2[exported, error]) error {
	if _, err := io.WriteString(w, "BEGIN:VCALENDAR\r\nVERSION:2.0\r\nPRODID:-//Errand//Tasks//EN\r\n"); err != nil {
		return err
	}
	zones := usedZones{}
	for t, err := range all {
		if err != nil {
			return err
		}
		// A reader may need a zone before the to-do that names it.
		if err := ical.Write(w, slices.Concat(zones.define(t.Task), todoOf(t))...); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, "END:VCALENDAR\r\n")
	return err
}

func todoOf(t exported) []ical.Line {
	status := "NEEDS-ACTION"
	if t.Completed() {
		status = "COMPLETED"
	}
	return slices.Concat([]ical.Line{
		{Name: "BEGIN", Value: "VTODO"},
		{Name: "UID", Value: t.ID.String()},
		{Name: "DTSTAMP", Value: timeText(&t.UpdatedAt, ical.UTC)},
		{Name: "CREATED", Value: timeText(&t.CreatedAt, ical.UTC)},
		{Name: "LAST-MODIFIED", Value: timeText(&t.UpdatedAt, ical.UTC)},
		{Name: "SUMMARY", Value: ical.Text(t.Title)},
		{Name: "DESCRIPTION", Value: ical.Text(t.Description)},
		{Name: "CATEGORIES", Value: strings.Join(wire.Each(t.Labels, ical.Text), ",")},
		{Name: "PRIORITY", Value: map[tasks.Priority]string{tasks.High: "1", tasks.Medium: "5", tasks.Low: "9"}[t.Priority]},
		{Name: "STATUS", Value: status},
		{Name: "COMPLETED", Value: timeText(t.CompletedAt, ical.UTC)},
		{Name: "RELATED-TO", Value: idText(t.ParentID)},
		{Name: ownPrefix + "REPEAT-FROM", Value: textIf(t.RepeatFromCompletion, "COMPLETION")},
		{Name: ownPrefix + "NEXT", Value: idText(t.NextID())},
		{Name: ownPrefix + "POSITION", Value: t.Position},
		{Name: ownPrefix + "ASSIGNEE", Value: idText(t.AssigneeID)},
		{Name: ownPrefix + "ZONE", Value: t.TimeZone},
		{Name: ownPrefix + "LIST", Value: ical.Text(t.list.Name)},
		{Name: ownPrefix + "LIST-ID", Value: idText(t.list.ID)},
		{Name: ownPrefix + "LIST-COLOR", Value: t.list.Color},
		{Name: ownPrefix + "LIST-POSITION", Value: t.list.Position},
		{Name: ownPrefix + "LIST-ARCHIVED", Value: textIf(t.list.Archived, "TRUE")},
	}, scheduleOf(t.Task), []ical.Line{{Name: "END", Value: "VTODO"}})
}

func scheduleOf(t tasks.Task) []ical.Line {
	if t.DueDate == nil {
		return []ical.Line{{Name: ownPrefix + "REMINDERS", Value: joinMinutes(t.Reminders)}}
	}
	// A rule is counted from DTSTART, and must end on a day if that is one, or else at a moment in UTC.
	kind, due, reminded := ";VALUE=DATE", t.DueDate.Format(ical.Day), dayStart
	rule := partsOf(t.PortableRepeat())
	until, noEnd := time.ParseInLocation(ical.Day, strings.Split(rule.get("UNTIL"), "T")[0], zoneOf(t))
	end := until.Format(ical.Day)
	if t.DueTime != "" {
		kind, due, reminded = ";TZID="+t.TimeZone, t.DueDate.Add(sinceMidnight(t.DueTime)).Format(ical.Clock), 0
		if end = timeText(new(until.AddDate(0, 0, 1).Add(-time.Second)), ical.UTC); len(end) > len(ical.UTC) {
			end = "99991231T235959Z"
		}
	}
	if noEnd == nil {
		rule = rule.with("UNTIL", end)
	}
	all := []ical.Line{{Name: "DTSTART" + kind, Value: textIf(t.Repeat != "", due)}, {Name: "DUE" + kind, Value: due}, {Name: "RRULE", Value: rule.String()}}
	for _, minutes := range t.Reminders {
		after := int(reminded/time.Minute) - minutes
		all = append(all,
			ical.Line{Name: "BEGIN", Value: "VALARM"},
			ical.Line{Name: "ACTION", Value: "DISPLAY"},
			ical.Line{Name: "DESCRIPTION", Value: "Reminder"},
			ical.Line{Name: "TRIGGER;RELATED=END", Value: fmt.Sprintf("%sPT%dM", textIf(after < 0, "-"), max(after, -after))},
			ical.Line{Name: "END", Value: "VALARM"})
	}
	return all
}

func joinMinutes(minutes []int) string { return strings.Join(wire.Each(minutes, strconv.Itoa), ",") }
