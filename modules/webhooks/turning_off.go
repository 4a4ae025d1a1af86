package webhooks

import (
	"context"
	"errors"
	"net/url"
	"time"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

// TurnedOffMail tells whoever set a webhook's URL that it was turned off, for [auth.Reword]. {host} stands for that of the URL.
const TurnedOffMail auth.MailKind = "errand_webhook_turned_off"

var turnedOffWording = auth.Wording{
	Subject: "A webhook was turned off",
	Lead:    `{app} has turned off your webhook at "{host}". Its server answered that it is gone, or has not kept up for days.`,
	Action:  "See your webhooks",
	Closing: "Its deliveries show what went wrong. Once you turn it on again, it gets the events from then on.",
}

// errCannotJudge is for a workspace's webhook on a replica that knows no members.
var errCannotJudge = errors.New("this replica cannot tell who is in a workspace")

// turnOffWithAccess is a hook. The same changes end an account's API tokens.
func (s *service) turnOffWithAccess(ctx context.Context, tx *database.Tx, e users.Event) error {
	if !grantor.Ends(e) {
		return nil
	}
	return store{tx}.turnOffSetBy(ctx, e.Before.ID, nil)
}

// A webhook that never fails can still be too slow to catch up. It is turned off once so many events wait, the first for so long.
const longQueue, longWait = 10_000, 7 * 24 * time.Hour

// reasonToStop is empty if a webhook may get its next message.
func (s *service) reasonToStop(ctx context.Context, w webhook, next message) (reason, error) {
	if holds, err := s.setterHolds(ctx, w); !holds {
		return accessLost, err
	}
	if time.Since(next.at) > longWait {
		if isLong, err := (store{s.db}).hasQueued(ctx, w.id, longQueue); isLong || err != nil {
			return failing, err
		}
	}
	return "", nil
}

// setterHolds finds a loss of access that no hook saw.
func (s *service) setterHolds(ctx context.Context, w webhook) (bool, error) {
	setter, err := s.users.Get(ctx, w.setter.ID)
	if err == nil && w.owner.scope == Workspace {
		if s.shared.Workspaces == nil {
			return false, errCannotJudge
		}
		err = s.shared.Workspaces.CheckAnew(ctx, w.owner.id, setter.ID, sharing.Manage)
	}
	if errors.Is(err, fault.ErrNotFound) || errors.Is(err, fault.ErrForbidden) {
		return false, nil
	}
	return err == nil && w.setter.Is(setter), err
}

// turnOff mails the setter, unless they have lost their access.
func (s *sender) turnOff(ctx context.Context, w webhook, why reason) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		if isDone, err := (store{tx}).turnOff(ctx, w, why); !isDone {
			return err
		}
		tx.AfterCommit(s.turnedOff.WithLabelValues(string(why)).Inc)
		if why == accessLost {
			return nil
		}
		return s.tell(ctx, tx, w)
	})
}

// tell names only the host, since the rest of a URL can be a secret.
func (s *sender) tell(ctx context.Context, tx *database.Tx, w webhook) error {
	const kind = letters.Kind(TurnedOffMail)
	setter, err := s.users.GetIn(ctx, tx, w.setter.ID)
	if err != nil {
		return err
	}
	address, err := url.Parse(w.url)
	if err != nil {
		return err
	}
	if allowed, err := s.outbox.MaySend(ctx, tx, kind, setter.Email, true); !allowed {
		return err
	}
	return s.outbox.Post(ctx, tx, letters.Post{
		To: setter.Email, Wording: s.outbox.WordingOf(kind), Link: "/account", Values: map[string]string{"host": address.Hostname()},
	})
}
