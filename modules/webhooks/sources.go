package webhooks

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// This file publishes what happens to accounts and to members.

// publishAccount is a hook. It waits for the end of the transaction, so that several changes
// to an account are one event, and an import of thousands asks only once whether anyone subscribes.
func (s *service) publishAccount(_ context.Context, tx *database.Tx, e users.Event) error {
	order, event, account := "3", userChanged, e.After.ID
	switch e.Kind {
	case users.AccessUnchanged:
		return nil
	case users.Created:
		order, event = "1", userCreated
	case users.Renamed:
		order = "2"
	case users.Deleted:
		order, event, account = "4", userDeleted, e.Before.ID
	}
	tx.BeforeCommitOnce("errand.webhooks "+order, []string{account.String()}, func(ctx context.Context, accounts []string) error {
		isWanted, err := store{tx}.hasSubscriber(ctx, uuid.Nil, event)
		for i := 0; isWanted && err == nil && i < len(accounts); i++ {
			err = s.publishAsItIs(ctx, tx, event, e.Kind, uuid.MustParse(accounts[i]))
		}
		return err
	})
	return nil
}

func (s *service) publishAsItIs(ctx context.Context, tx *database.Tx, event string, kind users.EventKind, account uuid.UUID) error {
	if event == userDeleted {
		return Publish(ctx, tx, uuid.Nil, event, reference{ID: account})
	}
	user, err := s.users.GetIn(ctx, tx, account)
	if errors.Is(err, users.ErrNotFound) { // The same transaction has deleted it.
		return nil
	} else if err != nil {
		return err
	}
	data, err := wire.Append(nil, users.Show(user))
	if err != nil {
		return err
	}
	var topic *uuid.UUID
	if kind == users.Renamed { // Anyone can rename their account without end, so only the latest waits.
		topic = &account
	}
	return store{tx}.publish(ctx, uuid.Nil, event, data, topic)
}

func (s *service) watchMembers() {
	if s.shared.Workspaces == nil {
		return
	}
	s.shared.Workspaces.OnMemberChange(onMember)
	s.shared.Workspaces.OnDeletion(func(ctx context.Context, tx *database.Tx, workspace uuid.UUID) error {
		return store{tx}.deleteAll(ctx, workspace)
	})
}

// onMember turns off first, so that no one hears of their own removal.
func onMember(ctx context.Context, tx *database.Tx, change sharing.MemberChange) error {
	if !change.MayManage {
		if err := (store{tx}).turnOffSetBy(ctx, change.Account, &change.Workspace); err != nil {
			return err
		}
	}
	if change.Event == sharing.MemberRemoved {
		return Publish(ctx, tx, change.Workspace, change.Event, reference{ID: change.Account})
	}
	member, err := change.Member()
	if err != nil {
		return err
	}
	return Publish(ctx, tx, change.Workspace, change.Event, member)
}
