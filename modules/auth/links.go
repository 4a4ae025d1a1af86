package auth

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

// ResendVerification mails a new verification link, if the email is an unverified account's.
func (s *Service) ResendVerification(ctx context.Context, from Client, email input.Email) error {
	return s.requestLink(ctx, from, VerifyEmailMail, email, func(u users.User) bool { return u.IsActive && !u.EmailVerified })
}

// ForgotPassword mails a reset link, if the email is an active account's.
func (s *Service) ForgotPassword(ctx context.Context, from Client, email input.Email) error {
	return s.requestLink(ctx, from, ResetPasswordMail, email, func(u users.User) bool { return u.IsActive })
}

// requestLink runs the same statements whether or not a mail is due, so that
// neither its answer nor its time tells who has an account.
func (s *Service) requestLink(ctx context.Context, from Client, kind MailKind, email input.Email, due func(users.User) bool) error {
	if err := s.admitMailRequest(ctx, from); err != nil {
		return err
	}
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		user, err := s.users.LockByEmail(ctx, tx, email)
		if err != nil && !errors.Is(err, users.ErrNotFound) {
			return err
		}
		if !due(user) {
			user.ID = uuid.Nil
		}
		return s.outbox.add(ctx, tx, kind, user.ID, email)
	})
}

func (s *Service) admitMailRequest(ctx context.Context, from Client) error {
	if err := s.outbox.ready(); err != nil {
		return err
	}
	return s.limiter.Take(ctx, s.db, mailRequests.For(ratelimit.Address(from.Addr)))
}

// VerifyEmail spends a verification link, or one that confirms a change of email.
func (s *Service) VerifyEmail(ctx context.Context, secret string) (user users.User, err error) {
	found, err := mailStore{s.db}.findLink(ctx, token.HashSecret(secret), VerifyEmailMail, ChangeEmailMail)
	if err != nil {
		return users.User{}, err
	}
	err = s.spend(ctx, found, func(tx *database.Tx) (err error) {
		if user, err = s.users.SetVerifiedEmail(ctx, tx, found.userID, found.address); err != nil || found.kind == VerifyEmailMail {
			return err
		}
		return mailStore{tx}.voidLinks(ctx, found.userID)
	})
	return user, err
}

// ResetPassword spends a reset link. It ends every session, and verifies the email.
func (s *Service) ResetPassword(ctx context.Context, secret, password string) error {
	// The link comes first, so that a made-up one costs no hash.
	found, err := mailStore{s.db}.findLink(ctx, token.HashSecret(secret), ResetPasswordMail)
	if err != nil {
		return err
	}
	hash, err := s.users.HashNew(ctx, password)
	if err != nil {
		return err
	}
	return s.spend(ctx, found, func(tx *database.Tx) error {
		if _, err := s.users.SetVerifiedEmail(ctx, tx, found.userID, found.address); err != nil {
			return err
		}
		if err := s.forgetOldPassword(ctx, tx, found.userID, uuid.Nil); err != nil {
			return err
		}
		_, err := s.users.ResetPassword(ctx, tx, found.userID, hash)
		return err
	})
}

// spend uses a link up, together with its effect or not at all.
func (s *Service) spend(ctx context.Context, found letter, effect func(*database.Tx) error) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		if _, err := s.users.Lock(ctx, tx, found.userID); errors.Is(err, users.ErrNotFound) {
			return ErrInvalidLink
		} else if err != nil {
			return err
		}
		if err := (mailStore{tx}).delete(ctx, found); err != nil {
			return err
		}
		return effect(tx)
	})
}
