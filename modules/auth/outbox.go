package auth

import (
	"cmp"
	"context"
	"errors"
	"log/slog"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/brand"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/mail"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

// Outbox queues this module's mail, and sends it from a job.
type Outbox struct {
	composer *composer
	db       *database.DB
	queue    *jobs.Queue
	mailer   *mail.Mailer
	limiter  *ratelimit.Limiter
}

// NewOutbox returns an Outbox.
func NewOutbox(cfg config.Config, db *database.DB, queue *jobs.Queue, mailer *mail.Mailer, limiter *ratelimit.Limiter) *Outbox {
	return &Outbox{composer: newComposer(cfg), db: db, queue: queue, mailer: mailer, limiter: limiter}
}

// provideOutbox adds the modules' wording and colours.
func provideOutbox(
	cfg config.Config, db *database.DB, queue *jobs.Queue, mailer *mail.Mailer, limiter *ratelimit.Limiter,
	look *brand.Brand, rewordings []rewording, log *slog.Logger,
) (*Outbox, error) {
	o := NewOutbox(cfg, db, queue, mailer, limiter)
	return o, o.composer.customize(look.Light, rewordings, log)
}

// sendMail is a job. It holds neither an address nor a token.
type sendMail struct {
	jobs.Slow
	ID uuid.UUID `json:"id"`
}

func (sendMail) Kind() string { return "auth.mail" }

func (o *Outbox) ready() error {
	if !o.mailer.Configured() {
		return mail.ErrNotConfigured
	}
	return nil
}

// add queues a mail. For no account, or past the recipient's limit, it goes
// through the same steps and the job finds nothing to send.
func (o *Outbox) add(ctx context.Context, tx *database.Tx, kind MailKind, userID uuid.UUID, to input.Email) error {
	counter := mailsToOne.For(string(kind), string(to))
	if userID == uuid.Nil {
		// Requests that send nothing must not use up the mails of a later sign-up.
		counter = mailsToOne.For("unsent", string(to))
	}
	if err := o.limiter.Take(ctx, tx, counter); errors.Is(err, fault.ErrRateLimited) {
		userID = uuid.Nil
	} else if err != nil {
		return err
	}
	queued := letter{id: uuid.New(), userID: userID, kind: kind, address: to}
	if err := (mailStore{tx}).insert(ctx, queued); err != nil {
		return err
	}
	return o.queue.Add(ctx, tx, sendMail{ID: queued.id})
}

func (o *Outbox) send(ctx context.Context, job sendMail) error { return o.sendAs(ctx, job.ID, "") }

// sendAs makes the link's token now, so that it never waits in the database. An empty kind is the letter's own.
func (o *Outbox) sendAs(ctx context.Context, id uuid.UUID, kind MailKind) error {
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

func (o *Outbox) attempt(ctx context.Context, id uuid.UUID, kind MailKind) error {
	store := mailStore{o.db}
	queued, err := store.get(ctx, id)
	if err != nil {
		return err
	}
	queued.kind = cmp.Or(kind, queued.kind)
	life := links[queued.kind].life
	secret, hash := token.NewSecret()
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

func (o *Outbox) deleteExpired(ctx context.Context) error { return deleteExpiredMail(ctx, o.db) }
