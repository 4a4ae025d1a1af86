package workspaces

import (
	"context"
	"net/netip"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/token"
)

// No limit is on a recipient alone: anyone could use that up, and so keep them from being invited.
var (
	mailsFromOne = ratelimit.Limit{Name: "invitations from this sender", Max: 100, Window: 24 * time.Hour}
	mailsToOne   = ratelimit.Limit{Name: "invitations from this sender to this address", Max: 5, Window: time.Hour}
)

var errNotProven = auth.ErrEmailNotVerified.Saying("To invite others, first show that your email is yours: open a verification link while you are signed in")

// invite never looks for an account with the email, so neither its answer nor its time tells of one.
// It returns the link only if there is no mail to send it by.
func (s *Service) invite(
	ctx context.Context, from netip.Addr, by Membership, email input.Email, role Role,
) (invitation Invitation, url string, err error) {
	secret, hash := token.NewSecret()
	link := invitationPage + "#token=" + secret
	draft := Invitation{WorkspaceID: by.WorkspaceID, SenderID: by.UserID, Email: email, Role: role, isMailed: s.outbox.Ready() == nil}
	if !draft.isMailed {
		url = s.cfg.Link(link)
	} else if err := s.outbox.AdmitRequest(ctx, from); err != nil {
		return Invitation{}, "", err
	}
	err = s.manage(ctx, by, Admin, func(w locked, sender actor) (err error) {
		if !sender.Role.AtLeast(role) {
			return errAboveOwn
		}
		if draft.isMailed {
			if err := w.mailInvitation(ctx, sender, draft, link); err != nil {
				return err
			}
		}
		if invitation, err = w.addInvitation(ctx, draft, hash); err != nil {
			return err
		}
		return s.users.Audit(ctx, w.tx, by.UserID, "workspaces.invited")
	})
	return invitation, url, err
}

func (w locked) mailInvitation(ctx context.Context, sender actor, invitation Invitation, link string) error {
	if !sender.account.EmailProven {
		return errNotProven
	}
	// By the mailbox too, or deleting the account and signing up again would start the counts anew.
	mailbox, to := string(sender.account.Email), string(invitation.Email)
	for _, counter := range []ratelimit.Counter{mailsFromOne.For(sender.UserID.String()), mailsFromOne.For(mailbox), mailsToOne.For(mailbox, to)} {
		if err := w.limiter.Take(ctx, w.tx, counter); err != nil {
			return err
		}
	}
	post := w.post(InvitationMail, invitation.Email, w.workspace, link)
	post.ReplyTo = sender.account.Email
	post.Values["sender"], post.Values["role"] = text.Clip(mailbox, nameLength.Max), string(invitation.Role)
	return w.outbox.Post(ctx, w.tx, post)
}

// addInvitation replaces any other to the same address.
func (w locked) addInvitation(ctx context.Context, draft Invitation, hash []byte) (Invitation, error) {
	if err := w.revokeInvitationTo(ctx, draft.Email); err != nil {
		return Invitation{}, err
	}
	switch open, err := w.store().countInvitations(ctx, w.workspace.ID); {
	case err != nil:
		return Invitation{}, err
	case open >= maxInvitations:
		return Invitation{}, errManyInvitations
	}
	invitation, err := w.store().insertInvitation(ctx, draft, hash)
	if err != nil {
		return Invitation{}, err
	}
	return invitation, w.fireInvitation(ctx, Invited, invitation)
}

func (s *Service) revokeInvitation(ctx context.Context, by Membership, id uuid.UUID) error {
	return s.manage(ctx, by, Admin, func(w locked, _ actor) error {
		if err := w.endInvitation(ctx, id, Revoked, errNoInvitation); err != nil {
			return err
		}
		return s.users.Audit(ctx, w.tx, by.UserID, "workspaces.invitation_revoked")
	})
}

// endInvitation deletes one that is open. Of several who try at once, one succeeds.
func (w locked) endInvitation(ctx context.Context, id uuid.UUID, kind EventKind, ifMissing error) error {
	ended, err := w.store().deleteInvitation(ctx, w.workspace.ID, id)
	if err != nil {
		return err
	}
	if len(ended) == 0 {
		return ifMissing
	}
	return w.ended(ctx, kind, ended)
}
