package workspaces

import (
	"context"
	"errors"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
)

// offer is an invitation whose link someone has shown.
type offer struct {
	Invitation
	workspace Workspace
	sender    users.User
}

// find spends nothing. It checks the sender too, who may have lost their right where no hook saw it.
func (s *Service) find(ctx context.Context, secret string) (o offer, err error) {
	if o.Invitation, err = (store{s.db}).invitationByToken(ctx, token.HashSecret(secret)); err != nil {
		return offer{}, err
	}
	if s.revocations.Ended(o.ID) { // A failover has brought it back.
		return offer{}, errDeadLink
	}
	if o.workspace, err = s.Get(ctx, s.db, o.WorkspaceID); err != nil {
		return offer{}, deadIfGone(err)
	}
	if o.sender, err = s.users.Get(ctx, o.SenderID); err != nil {
		return offer{}, deadIfGone(err)
	}
	role, err := s.RoleOf(ctx, s.db, o.WorkspaceID, o.SenderID)
	if err == nil && (!o.sender.IsActive || !slices.Contains(role.mayInvite(), o.Role)) {
		return offer{}, errDeadLink
	}
	return o, err
}

func deadIfGone(err error) error {
	if errors.Is(err, fault.ErrNotFound) {
		return errDeadLink
	}
	return err
}

// accept uses an offer for an account that exists.
func (s *Service) accept(ctx context.Context, caller uuid.UUID, o offer) (p place, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		account, err := s.users.Lock(ctx, tx, caller)
		if err != nil {
			return err
		}
		if account.Email != o.Email {
			return errOtherEmail
		}
		if o.isMailed && !account.EmailProven {
			if _, err := s.users.SetProvenEmail(ctx, tx, caller, o.Email); err != nil {
				return err
			}
		}
		p, err = s.spend(ctx, tx, caller, o)
		return err
	})
	return p, err
}

// signUp uses an offer for a new account.
func (s *Service) signUp(ctx context.Context, from auth.Client, o offer, password, name string) (auth.Grant, error) {
	invitee := auth.Invitee{
		Registration: auth.Registration{Email: o.Email, Password: password, Name: name},
		Vouched:      o.isMailed,
		EvenIfClosed: s.settings.invitedSignUp || o.sender.Role == token.RoleAdmin,
	}
	return s.auth.SignUpInvitee(ctx, from, invitee, func(tx *database.Tx, account users.User) error {
		_, err := s.spend(ctx, tx, account.ID, o)
		return err
	})
}

// spend ends an invitation, and lets a locked account in. If that is refused, the invitation stays.
func (s *Service) spend(ctx context.Context, tx *database.Tx, account uuid.UUID, o offer) (place, error) {
	w, err := s.lock(ctx, tx, o.WorkspaceID)
	if err != nil {
		return place{}, deadIfGone(err)
	}
	if err := w.endInvitation(ctx, o.ID, Accepted, errDeadLink); err != nil {
		return place{}, err
	}
	m, err := w.add(ctx, account, o.Role, joined)
	return place{Workspace: w.workspace, member: m}, err
}
