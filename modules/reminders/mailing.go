package reminders

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/leases"
	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/mail"
	"github.com/errand-dev/errand/platform/ratelimit"
)

// The mails, for [auth.Reword]. {title} stands for the first task's, and in the Lead {tasks} for a line about each.
const (
	ReminderMail auth.MailKind = "errand_reminder"
	AssignedMail auth.MailKind = "errand_assigned"
)

var (
	reminderWording = auth.Wording{Subject: "Reminder: {title}", Lead: "{app} reminds you of:\n{tasks}", Action: "Open in {app}"}
	assignedWording = auth.Wording{Subject: "Assigned to you: {title}", Lead: "Someone has assigned to you:\n{tasks}", Action: "Open in {app}"}
)

// A replica sends mailsAtOnce. A message that gets no place within placePatience steps back, so a server that hangs holds up no push.
const mailsAtOnce, placePatience = 50, 2 * time.Second

var (
	mailsToOne = ratelimit.Limit{Name: "mails on one topic to one account", Max: 100, Window: time.Hour}
	errNoPlace = fault.ErrRateLimited.RetryIn(5 * time.Second)
)

// mailing sends at once, and not through the job queue. So each attempt says what is true by then, to someone who may still know it.
type mailing struct {
	db            *database.DB
	limiter       *ratelimit.Limiter
	outbox        *letters.Outbox
	unsubscribing *unsubscribing
	places        chan struct{}
}

func newMailing(db *database.DB, limiter *ratelimit.Limiter, outbox *letters.Outbox, unsubscribing *unsubscribing) *mailing {
	return &mailing{db: db, limiter: limiter, outbox: outbox, unsubscribing: unsubscribing, places: make(chan struct{}, mailsAtOnce)}
}

func (m *mailing) reaches(account users.User) bool {
	return account.EmailVerified && m.outbox.Ready() == nil
}

// send returns a [fault.ErrRateLimited] if it has not tried.
func (m *mailing) send(ctx context.Context, runner *leases.Runner, to users.User, about message) error {
	select {
	case m.places <- struct{}{}:
		defer func() { <-m.places }()
	case <-time.After(placePatience):
		return errNoPlace
	}
	counter := mailsToOne.For(to.ID.String(), string(about.topic))
	if err := runner.InTurn(ctx, func() error { return m.limiter.Take(ctx, m.db, counter) }); err != nil {
		return err
	}
	post := m.postOf(about)
	post.To = to.Email
	return m.outbox.Send(ctx, post, m.unsubscribing.linksFor(to.ID, about.topic))
}

// postOf keeps each title in a value, where it stays text.
func (m *mailing) postOf(about message) letters.Post {
	kind := ReminderMail
	if about.topic == assigning {
		kind = AssignedMail
	}
	post := letters.Post{
		Wording: m.outbox.WordingOf(letters.Kind(kind)), Link: about.path(),
		Values: map[string]string{"title": about.lines[0].title + " " + about.rest(1)},
	}
	var lines []string
	for i, line := range about.lines {
		name := fmt.Sprint("title", i)
		post.Values[name] = line.title
		lines = append(lines, strings.TrimSuffix(`"{`+name+`}", due `+line.due, ", due "))
	}
	list := strings.TrimSpace(strings.Join(append(lines, about.rest(named)), "\n"))
	post.Wording.Lead = strings.ReplaceAll(post.Wording.Lead, "{tasks}", list)
	return post
}

// isFinal reports whether a mail is given up. A refusal that gave no sure reason is, at the third time.
func isFinal(err error, failures int) bool {
	return errors.Is(err, mail.ErrUndeliverable) || errors.Is(err, mail.ErrRecipientRefused) && failures >= 2
}
