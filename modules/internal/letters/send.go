package letters

import (
	"cmp"
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/mail"
	"github.com/errand-dev/errand/platform/token"
)

// sendMail is a job. It holds neither an address nor a token.
type sendMail struct {
	jobs.Slow
	ID uuid.UUID `json:"id"`
}

func (sendMail) Kind() string { return "auth.mail" }

type sendInvitation struct {
	jobs.Slow
	ID uuid.UUID `json:"id"`
}

func (sendInvitation) Kind() string { return "auth.invitation" }

// SendInvitation is the job that [Outbox.Invite] queues.
func (o *Outbox) SendInvitation(ctx context.Context, job sendInvitation) error {
	return o.sendAs(ctx, job.ID, Invitation)
}

// SendLetter is the job that [Outbox.Add] queues.
func (o *Outbox) SendLetter(ctx context.Context, job sendMail) error {
	return o.sendAs(ctx, job.ID, "")
}

// sendAs makes the link's token now, so that it never waits in the database. An empty kind is the letter's own.
func (o *Outbox) sendAs(ctx context.Context, id uuid.UUID, kind Kind) error {
	if err := o.attempt(ctx, id, kind); !errors.Is(err, ErrInvalidLink) {
		return forJob(err)
	}
	return nil // Voided, spent, or never due.
}

// forJob says which failures of a mail are worth another attempt.
func forJob(err error) error {
	switch {
	case errors.Is(err, mail.ErrUndeliverable):
		return jobs.Permanent(err)
	case errors.Is(err, mail.ErrRecipientRefused):
		return jobs.ProbablyPermanent(err)
	default:
		return err
	}
}

func (o *Outbox) attempt(ctx context.Context, id uuid.UUID, kind Kind) error {
	store := Store{o.db}
	queued, err := store.get(ctx, id)
	if err != nil {
		return err
	}
	queued.Kind = cmp.Or(kind, queued.Kind)
	life := links[queued.Kind].life
	secret, hash := token.NewSecret()
	if queued.Kind == Invitation { // Its link is otherwise that of a reset, and the page has other words for a newcomer.
		secret = "invited-" + secret
		hash = token.HashSecret(secret)
	}
	message, err := o.composer.compose(queued, secret)
	if err != nil {
		return err
	}
	if life == 0 {
		return o.mailer.Send(ctx, message)
	}

	if err := store.addToken(ctx, queued, hash, life); err != nil {
		return err
	}
	err = o.mailer.Send(ctx, message)
	if err != nil && !errors.Is(err, mail.ErrUnconfirmed) {
		_ = store.dropToken(ctx, queued, hash) // No one has it, so one that stays does no harm.
	}
	return err
}

// SendCode is for a module's own job. It sends a declared mail with a code in place of a link.
func (o *Outbox) SendCode(ctx context.Context, kind Kind, to input.Email, code string) error {
	message, err := o.composer.lay(to, page{Wording: o.composer.wordings[kind], Code: code})
	if err != nil {
		return err
	}
	return forJob(o.mailer.Send(ctx, message))
}
