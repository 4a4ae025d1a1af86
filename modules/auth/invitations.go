package auth

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/jobs"
)

// Invite creates an account with no password, even where sign-up is closed, and mails it a link to set one.
func (s *Service) Invite(ctx context.Context, account users.NewAccount) (users.User, error) {
	if err := s.outbox.ready(); err != nil {
		return users.User{}, err
	}
	account.NoPassword = true
	return s.users.Create(ctx, account, func(tx *database.Tx, user users.User) error {
		// Its row is a reset's, so that an older replica takes the link too. Only the job knows the difference.
		queued := letter{id: uuid.New(), userID: user.ID, kind: ResetPasswordMail, address: user.Email}
		if err := (mailStore{tx}).insert(ctx, queued); err != nil {
			return err
		}
		return s.outbox.queue.Add(ctx, tx, sendInvitation{ID: queued.id})
	})
}

type sendInvitation struct {
	jobs.Slow
	ID uuid.UUID `json:"id"`
}

func (sendInvitation) Kind() string { return "auth.invitation" }

func (o *Outbox) sendInvitation(ctx context.Context, job sendInvitation) error {
	return o.sendAs(ctx, job.ID, InvitationMail)
}
