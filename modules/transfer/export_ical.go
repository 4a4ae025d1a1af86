package transfer

import (
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/wire"
)

const compactDay, compactClock, compactTime = "20060102", "20060102T150405", "20060102T150405Z"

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
		if err := writeProperties(w, slices.Concat(zones.define(t.Task), todoOf(t))...); err != nil {
			return err
		}
	}
	_, err := io.WriteString(w, "END:VCALENDAR\r\n")
	return err
}

func todoOf(t exported) []property {
	status := "NEEDS-ACTION"
	if t.Completed() {
		status = "COMPLETED"
	}
	return slices.Concat([]property{
		{name: "BEGIN", value: "VTODO"},
		{name: "UID", value: t.ID.String()},
		{name: "DTSTAMP", value: timeText(&t.UpdatedAt, compactTime)},
		{name: "CREATED", value: timeText(&t.CreatedAt, compactTime)},
		{name: "LAST-MODIFIED", value: timeText(&t.UpdatedAt, compactTime)},
		{name: "SUMMARY", value: escape.Replace(t.Title)},
		{name: "DESCRIPTION", value: escape.Replace(t.Description)},
		{name: "CATEGORIES", value: strings.Join(wire.Each(t.Labels, escape.Replace), ",")},
		{name: "PRIORITY", value: map[tasks.Priority]string{tasks.High: "1", tasks.Medium: "5", tasks.Low: "9"}[t.Priority]},
		{name: "STATUS", value: status},
		{name: "COMPLETED", value: timeText(t.CompletedAt, compactTime)},
		{name: "RELATED-TO", value: idText(t.ParentID)},
		{name: ownPrefix + "REPEAT-FROM", value: textIf(t.RepeatFromCompletion, "COMPLETION")},
		{name: ownPrefix + "NEXT", value: idText(t.NextID())},
		{name: ownPrefix + "POSITION", value: t.Position},
		{name: ownPrefix + "ASSIGNEE", value: idText(t.AssigneeID)},
		{name: ownPrefix + "ZONE", value: t.TimeZone},
		{name: ownPrefix + "LIST", value: escape.Replace(t.list.Name)},
		{name: ownPrefix + "LIST-ID", value: idText(t.list.ID)},
		{name: ownPrefix + "LIST-COLOR", value: t.list.Color},
		{name: ownPrefix + "LIST-POSITION", value: t.list.Position},
		{name: ownPrefix + "LIST-ARCHIVED", value: textIf(t.list.Archived, "TRUE")},
	}, scheduleOf(t.Task), []property{{name: "END", value: "VTODO"}})
}

func scheduleOf(t tasks.Task) []property {
	if t.DueDate == nil {
		return []property{{name: ownPrefix + "REMINDERS", value: joinMinutes(t.Reminders)}}
	}
	// A rule is counted from DTSTART, and must end on a day if that is one, or else at a moment in UTC.
	kind, due, reminded := ";VALUE=DATE", t.DueDate.Format(compactDay), dayStart
	rule := partsOf(t.PortableRepeat())
	until, noEnd := time.ParseInLocation(compactDay, strings.Split(rule.get("UNTIL"), "T")[0], zoneOf(t))
	end := until.Format(compactDay)
	if t.DueTime != "" {
		kind, due, reminded = ";TZID="+t.TimeZone, t.DueDate.Add(sinceMidnight(t.DueTime)).Format(compactClock), 0
		if end = timeText(new(until.AddDate(0, 0, 1).Add(-time.Second)), compactTime); len(end) > len(compactTime) {
			end = "99991231T235959Z"
		}
	}
	if noEnd == nil {
		rule = rule.with("UNTIL", end)
	}
	all := []property{{name: "DTSTART" + kind, value: textIf(t.Repeat != "", due)}, {name: "DUE" + kind, value: due}, {name: "RRULE", value: rule.String()}}
	for _, minutes := range t.Reminders {
		after := int(reminded/time.Minute) - minutes
		all = append(all,
			property{name: "BEGIN", value: "VALARM"},
			property{name: "ACTION", value: "DISPLAY"},
			property{name: "DESCRIPTION", value: "Reminder"},
			property{name: "TRIGGER;RELATED=END", value: fmt.Sprintf("%sPT%dM", textIf(after < 0, "-"), max(after, -after))},
			property{name: "END", value: "VALARM"})
	}
	return all
}

func joinMinutes(minutes []int) string { return strings.Join(wire.Each(minutes, strconv.Itoa), ",") }
