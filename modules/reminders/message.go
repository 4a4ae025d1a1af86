package reminders

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/following"
	"github.com/errand-dev/errand/modules/tasks"
)

// named is how many tasks a message names. It counts the others.
const named = 10

// message is word of some tasks, on one topic.
type message struct {
	topic topic
	// lines is the newest of them, newest first.
	lines []line
	count int
}

type line struct {
	task uuid.UUID
	at   time.Time
	// title is a user's text, and due is not.
	title, due string
}

func (m *message) add(t tasks.Task, at time.Time) {
	m.count++
	m.lines = append(m.lines, line{task: t.ID, at: at, title: t.Title, due: dueOf(t)})
	slices.SortFunc(m.lines, func(a, b line) int { return cmp.Or(b.at.Compare(a.at), cmp.Compare(a.title, b.title)) })
	m.lines = m.lines[:min(len(m.lines), named)]
}

// dueOf is like "Fri 1 Jan 2027 at 14:00 (Europe/Berlin)", or empty. The server does not know where its reader is.
func dueOf(t tasks.Task) string {
	if t.DueDate == nil {
		return ""
	}
	day := t.DueDate.Format("Mon 2 Jan 2006")
	if t.DueTime == "" {
		return day
	}
	return fmt.Sprintf("%s at %s (%s)", day, t.DueTime, t.TimeZone)
}

// path is the page that shows what the message is about.
func (m message) path() string {
	switch {
	case m.count == 1:
		return following.PageOf(m.lines[0].task)
	case m.topic == assigning:
		return "/dashboard#assigned"
	default:
		return "/dashboard#open"
	}
}

// rest is what follows the first so many titles, or "".
func (m message) rest(shown int) string {
	if m.count <= shown {
		return ""
	}
	return fmt.Sprintf("and %d more", m.count-shown)
}
