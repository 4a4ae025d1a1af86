package notes

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/mail"
)

// reminder is a job's arguments: ids, and nothing that a person wrote.
type reminder struct {
	jobs.Slow
	Owner uuid.UUID `json:"owner"`
	Note  uuid.UUID `json:"note"`
}

func (reminder) Kind() string { return "notes.reminder" }

type reminders struct {
	store  *Store
	users  *users.Service
	mailer *mail.Mailer
}

func newReminders(store *Store, users *users.Service, mailer *mail.Mailer) *reminders {
	return &reminders{store: store, users: users, mailer: mailer}
}

func (r *reminders) send(ctx context.Context, job reminder) error {
	note, err := r.store.Get(ctx, job.Owner, job.Note)
	if errors.Is(err, ErrNotFound) {
		return nil // It was deleted meanwhile.
	} else if err != nil {
		return err
	}
	owner, err := r.users.Get(ctx, job.Owner)
	if err != nil || !owner.EmailVerified { // Or anyone could have a stranger mailed.
		return err
	}
	err = r.mailer.Send(ctx, mail.Message{To: owner.Email, Subject: "A reminder", Text: note.Text})
	if errors.Is(err, mail.ErrUndeliverable) {
		return jobs.Permanent(err)
	}
	return err
}
