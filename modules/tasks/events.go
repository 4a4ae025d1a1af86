package tasks

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/wire"
)

// The names of live events.
const taskEvent, deletedEvent, listEvent, listDeletedEvent = "task", "deleted", "list", "list.deleted"

func showChanges(changes Changes) []feed.Entry {
	entries := append(wire.Each(changes.Entries, showEntry), wire.Each(changes.Lists, showListEntry)...)
	slices.SortFunc(entries, func(a, b feed.Entry) int { return cmp.Compare(a.At.Seq, b.At.Seq) })
	return entries
}

func showEntry(entry Entry) feed.Entry {
	if entry.Task == nil {
		return feed.Entry{Name: deletedEvent, Data: showID(entry.ID), At: feed.Position(entry.Cursor)}
	}
	return feed.Entry{Name: taskEvent, Data: view{entry.Task}.AppendJSON(nil), At: feed.Position(entry.Cursor)}
}

func showListEntry(entry ListEntry) feed.Entry {
	if entry.List == nil {
		return feed.Entry{Name: listDeletedEvent, Data: showID(entry.ID), At: feed.Position(entry.Cursor)}
	}
	return feed.Entry{Name: listEvent, Data: appendList(nil, *entry.List), At: feed.Position(entry.Cursor)}
}

func showID(id uuid.UUID) []byte { return append(wire.AppendID([]byte(`{"id":`), id), '}') }

// eventSource shows a follower's news as server-sent events.
type eventSource struct {
	*Follower
	positioned bool // The client has a cursor to resume from.

	// These are for a workspace, whose stream ends when its caller is no longer a member.
	access     *feed.Access
	member     uuid.UUID
	workspaces sharing.Workspaces
}

func (h handler) openEvents(ctx context.Context, owner sharing.Owner, since *Cursor) (*eventSource, error) {
	most := maxFollowers
	if owner.IsWorkspace() { // Each member has their own limit, which the server keeps.
		most = math.MaxInt
	}
	follower, err := h.hub.follow(ctx, owner.ID, since, most)
	if err != nil {
		return nil, err
	}
	s := &eventSource{Follower: follower, positioned: since != nil, member: owner.Member, workspaces: h.shared.Workspaces}
	if owner.IsWorkspace() {
		if s.access, err = h.topics.WatchAccess(ctx, s.member, s.ready, h.limits.RecheckTopics); err == nil {
			err = s.workspaces.CheckAnew(ctx, s.owner, s.member, sharing.Read)
		}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *eventSource) Close() {
	s.access.Close()
	s.Follower.Close()
}

// checkMember comes after the news is read. Word of a removal can reach a replica before its revocation does, so then it asks the database.
func (s *eventSource) checkMember(ctx context.Context) error {
	switch inDoubt, err := s.access.IsInDoubt(ctx); {
	case err != nil || s.member == uuid.Nil:
		return err
	case inDoubt:
		return s.workspaces.CheckAnew(ctx, s.owner, s.member, sharing.Read)
	default:
		return s.workspaces.Check(ctx, s.owner, s.member, sharing.Read)
	}
}

func (s *eventSource) Next(ctx context.Context) ([]server.Event, error) {
	var events []server.Event
	if !s.positioned {
		events, s.positioned = []server.Event{{ID: Cursor(s.feed.Position()).String()}}, true
	}
	page, err := s.feed.Next(ctx)
	if err := s.checkMember(ctx); err != nil {
		return nil, err
	}
	if page.Expired {
		return nil, ErrCursorExpired
	}
	for _, entry := range page.Entries {
		if entry.Name == taskEvent || entry.Name == deletedEvent { // A released client may take any other for a task.
			events = append(events, server.Event{ID: Cursor(entry.At).String(), Name: entry.Name, Data: entry.Data})
		}
	}
	return events, err
}
