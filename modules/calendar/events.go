package calendar

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/internal/ical"
	"github.com/errand-dev/errand/modules/tasks"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

// format is part of every ETag. Change it with what this file writes.
const format = 1

// tagOf changes with each write by the feed's owner, so a fetch with nothing new reads no task.
func (s *service) tagOf(ctx context.Context, f feed) (string, error) {
	head, err := s.changes.Head(ctx, f.owner().ID)
	sum := sha256.Sum256(fmt.Appendln(nil, format, f.id, head, s.cfg.AppName, s.cfg.Link("")))
	return hex.EncodeToString(sum[:12]), err
}

// write gives an empty calendar for a list that is gone, since a program that meets an error goes on showing what it has.
func (s *service) write(ctx context.Context, w io.Writer, f feed) error {
	name := s.cfg.AppName
	if list, err := listOf(ctx, s.tasks, f); err != nil && !errors.Is(err, errNoSuchList) {
		return err
	} else if list.Name != "" {
		name += ": " + list.Name
	}
	err := ical.Write(w,
		ical.Line{Name: "BEGIN", Value: "VCALENDAR"},
		ical.Line{Name: "VERSION", Value: "2.0"},
		ical.Line{Name: "PRODID", Value: "-//Errand//Calendar feed//EN"},
		ical.Line{Name: "NAME", Value: text(name)},
		ical.Line{Name: "X-WR-CALNAME", Value: text(name)},
		ical.Line{Name: "REFRESH-INTERVAL;VALUE=DURATION", Value: "PT1H"},
		ical.Line{Name: "X-PUBLISHED-TTL", Value: "PT1H"},
	)
	if err != nil {
		return err
	}
	// Oldest first, which no edit changes. In the order of due dates, a task that is postponed meanwhile could come twice.
	query := tasks.Query{Completed: input.Some(false), DueFrom: &time.Time{}, Sort: tasks.OldestFirst}
	if f.listID != nil {
		query.ListID = input.Some(*f.listID)
	}
	for task, err := range s.tasks.As(f.owner().Member).All(ctx, f.owner().ID, query) {
		if s.revocations.Ended(f.id) { // A slow reader of a long feed gets no further.
			return errNotFound
		}
		if err == nil {
			err = server.Pace(ctx)
		}
		if err == nil {
			err = ical.Write(w, s.eventOf(task)...)
		}
		if err != nil {
			return err
		}
	}
	return ical.Write(w, ical.Line{Name: "END", Value: "VCALENDAR"})
}

// eventOf gives a time in UTC, which needs no definition of a zone. It has no rule and no
// alarm: the next of a series is a task once this one is done, and reminders are sent by the server.
func (s *service) eventOf(t tasks.Task) []ical.Line {
	start, length := ical.Line{Name: "DTSTART;VALUE=DATE", Value: t.DueDate.Format(ical.Day)}, "P1D"
	if at := t.DueAt(); at != nil {
		start, length = ical.Line{Name: "DTSTART", Value: at.UTC().Format(ical.UTC)}, "PT30M"
	}
	return []ical.Line{
		{Name: "BEGIN", Value: "VEVENT"},
		{Name: "UID", Value: t.ID.String()},
		{Name: "DTSTAMP", Value: t.UpdatedAt.UTC().Format(ical.UTC)},
		{Name: "SEQUENCE", Value: strconv.FormatInt(t.Version-1, 10)},
		start,
		{Name: "DURATION", Value: length},
		{Name: "SUMMARY", Value: text(t.Title)},
		{Name: "DESCRIPTION", Value: text(t.Description)},
		{Name: "CATEGORIES", Value: strings.Join(wire.Each(t.Labels, text), ",")},
		{Name: "URL", Value: s.cfg.Link(following.PageOf(t.ID))},
		{Name: "TRANSP", Value: "TRANSPARENT"},
		{Name: "END", Value: "VEVENT"},
	}
}

// otherBreaks are no line breaks to the format, but are to readers that split as Python does. A title could then add a property.
var otherBreaks = strings.NewReplacer("\u0085", "\n", "\u2028", "\n", "\u2029", "\n")

func text(s string) string { return ical.Text(otherBreaks.Replace(s)) }
