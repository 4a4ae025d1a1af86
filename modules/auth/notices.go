package auth

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/module"
)

// Notice is an option for module.New that declares a mail for [Service.Notify]: one that tells
// an account of a change to its ways in. Its link leads to a password reset. [Reword] can change it.
func Notice(kind MailKind, wording Wording) fx.Option {
	return module.Contribute[rewording](func() rewording { return rewording{kind: kind, wording: wording, isNew: true} })
}

// Notify mails a [Notice] to an account, if tx commits and mail is set up.
func (s *Service) Notify(ctx context.Context, tx *database.Tx, user users.User, kind MailKind) error {
	if _, known := s.outbox.composer.wordings[kind]; !known || links[kind].life > 0 {
		return fmt.Errorf("no module declares the notice %q", kind)
	}
	switch err := s.limiter.Take(ctx, tx, mailsToOne.For(string(kind), string(user.Email))); {
	case errors.Is(err, fault.ErrRateLimited):
		return nil
	case err != nil:
		return err
	}
	return s.outbox.queue.Add(ctx, tx, sendNotice{UserID: user.ID, Notice: kind})
}

// sendNotice is a kind of its own, since an older replica would send a row of auth_mail with no wording.
type sendNotice struct {
	jobs.Slow
	UserID uuid.UUID `json:"userId"`
	Notice MailKind  `json:"notice"`
}

func (sendNotice) Kind() string { return "auth.notice" }

func (s *Service) sendNotice(ctx context.Context, job sendNotice) error {
	if !s.outbox.mailer.Configured() { // Asked here, since a command's shell may lack the server's settings.
		return nil
	}
	if _, known := s.outbox.composer.wordings[job.Notice]; !known {
		return fmt.Errorf("this replica lacks the notice %q", job.Notice) // Another may have it.
	}
	user, err := s.users.Get(ctx, job.UserID)
	if errors.Is(err, users.ErrNotFound) {
		return nil
	} else if err != nil {
		return err
	}
	message, err := s.outbox.composer.compose(letter{kind: job.Notice, address: user.Email}, "")
	if err != nil {
		return err
	}
	return forJob(s.outbox.mailer.Send(ctx, message))
}
