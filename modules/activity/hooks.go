package activity

import (
	"cmp"
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/audit"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
)

const (
	signInFailed = "signin.failed"
	// keptFailures bounds what strangers can add to one account's log.
	keptFailures = 100
)

// bySelf names the account as the actor of a request that had no token, such as a sign-up or a reset.
func bySelf(actor hook.Actor, account uuid.UUID) hook.Actor {
	if actor.Via == hook.ViaRequest {
		actor.UserID = cmp.Or(actor.UserID, account)
	}
	return actor
}

// isStrangersClick is a mailed link that was opened without the account's token. The account
// may be a squatter's, who must not learn the address and browser of the mailbox's owner.
func isStrangersClick(e users.Event) bool {
	return (e.Kind == users.EmailVerified || e.Kind == users.EmailChanged) && !e.After.EmailProven && e.Actor.UserID != e.After.ID
}

func (j *journal) onAccount(ctx context.Context, tx *database.Tx, e users.Event) error {
	if e.Kind == users.Renamed { // It changes no one's access, and has no rate limit.
		return nil
	}
	account := cmp.Or(e.After.ID, e.Before.ID)
	h := happening{action: string(e.Kind), account: account, actor: bySelf(e.Actor, account)}
	if isStrangersClick(e) {
		h.actor = hook.Actor{}
	}
	if e.Kind == users.Created {
		h.action = "signup"
		if e.Imported {
			h.method = "import"
		} else if e.After.HasPassword {
			h.method = auth.Password
		}
	}
	return record(ctx, tx, h)
}

func (j *journal) onSignIn(ctx context.Context, tx *database.Tx, e auth.SessionOpened) error {
	if e.SignUp {
		return nil
	}
	e.Actor.UserID = e.User.ID
	return record(ctx, tx, happening{action: "signin", account: e.User.ID, actor: e.Actor, method: e.Method})
}

// onFailure writes for an unknown email too, and takes that back, so that it takes as long as for a known one.
func (j *journal) onFailure(ctx context.Context, tx *database.Tx, e auth.SignInFailed) error {
	account, kept := e.UserID, keptFailures
	if account == uuid.Nil {
		account, kept = uuid.New(), 0
	}
	e.Actor.UserID = uuid.Nil
	if err := record(ctx, tx, happening{action: signInFailed, account: account, actor: e.Actor, method: e.Method}); err != nil {
		return err
	}
	return trim(ctx, tx, account, signInFailed, kept)
}

// onSessionEnd leaves out the ends that follow from another entry, or from time.
func (j *journal) onSessionEnd(ctx context.Context, tx *database.Tx, e auth.SessionEnded) error {
	switch e.Reason {
	case auth.SignedOut, auth.EndedByAdmin:
		return record(ctx, tx, happening{action: "signout", account: e.UserID, actor: e.Actor})
	case auth.TokenReused:
		return record(ctx, tx, happening{action: "token.reused", account: e.UserID, actor: e.Actor})
	default:
		return nil
	}
}

func (j *journal) onWay(ctx context.Context, tx *database.Tx, e auth.WayChanged) error {
	kind, _, _ := strings.Cut(string(e.Method), ":")
	h := happening{action: kind + ".removed", account: e.UserID, actor: bySelf(e.Actor, e.UserID), method: e.Method}
	if e.Added {
		h.action = kind + ".added"
	}
	return record(ctx, tx, h)
}

func (j *journal) onModulesEntry(ctx context.Context, tx *database.Tx, e audit.Entry) error {
	return record(ctx, tx, happening{action: e.Action, account: e.Account, actor: e.Actor})
}
