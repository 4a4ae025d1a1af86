package tasks

import (
	"context"
	"errors"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/feed"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

const maxFollowers, liveBatch = 20, 100

// Hub wakes this replica's followers when their owners write, on any replica. The change feed is its log, so it costs a write nothing.
type Hub struct {
	service *Service
	feed    *feed.Hub
}

// NewHub returns a Hub that is not polling yet.
func NewHub(service *Service) *Hub {
	h := &Hub{service: service}
	h.feed = feed.NewHub(feed.Log{Heads: h.heads, Read: h.read, Split: h.split})
	return h
}

// Start begins to poll.
func (h *Hub) Start() { h.feed.Start() }

// Stop ends the polling.
func (h *Hub) Stop() { h.feed.Stop() }

// topic is the caller's own tasks, at /events.
func topic(h *Hub) feed.Kind {
	const name = "tasks"
	return feed.Kind{Name: name, Hub: h.feed, IsForGood: true, Key: func(_ context.Context, caller token.Identity, topic string) (string, error) {
		if topic != name {
			return "", nil
		}
		return keyOf(caller.UserID), nil
	}}
}

// workspaceTopic is a workspace's tasks, for each of its members.
func workspaceTopic(h *Hub, shared sharing.Optional) feed.Kind {
	ask := func(ctx context.Context, caller token.Identity, topic string, check check) (key string, err error) {
		_, id := feed.Split(topic)
		if workspace, _ := uuid.Parse(id); workspace.String() == id && shared.Workspaces != nil {
			key, err = keyOf(workspace), check(shared.Workspaces, ctx, workspace, caller.UserID, sharing.Read)
		}
		if errors.Is(err, fault.ErrNotFound) {
			return "", nil
		}
		return key, err
	}
	return feed.Kind{
		Name: "workspaces/{id}/tasks", Hub: h.feed,
		Key: func(ctx context.Context, caller token.Identity, topic string) (string, error) {
			return ask(ctx, caller, topic, sharing.Workspaces.CheckAnew)
		},
		Holds: func(ctx context.Context, caller token.Identity, topic string) (bool, error) {
			key, err := ask(ctx, caller, topic, sharing.Workspaces.Check)
			return key != "" && err == nil, err
		},
	}
}

// check is one of the two methods of [sharing.Workspaces] for that.
type check func(w sharing.Workspaces, ctx context.Context, workspace, account uuid.UUID, need sharing.Need) error

func keyOf(owner uuid.UUID) string { return string(owner[:]) }

func ownerOf(key string) uuid.UUID { return uuid.UUID([]byte(key)) }

func (h *Hub) heads(ctx context.Context, keys []string) (map[string]int64, error) {
	return h.service.store.heads(ctx, wire.Each(keys, ownerOf))
}

func (h *Hub) split(ctx context.Context, keys []string) (groups [][]string) {
	if !h.service.store.db.HasCitus() {
		return nil
	}
	byWorker, _ := h.service.store.byWorker(ctx, wire.Each(keys, ownerOf)) // The next poll tries again.
	for _, owners := range byWorker {
		groups = append(groups, wire.Each(owners, keyOf))
	}
	return groups
}

func (h *Hub) read(ctx context.Context, key string, after feed.Position) (feed.Page, error) {
	changes, err := h.service.Changes(ctx, ownerOf(key), Cursor(after), liveBatch)
	if errors.Is(err, ErrCursorExpired) {
		head, err := h.feed.Head(ctx, key)
		return feed.Page{Next: head, Expired: true}, err
	}
	return feed.Page{Entries: showChanges(changes), Next: feed.Position(changes.Cursor), More: changes.More}, err
}

// Follower follows one owner's changes, until it is closed.
type Follower struct {
	hub   *Hub
	owner uuid.UUID
	feed  *feed.Follower
	ready feed.Signal
}

// Follow starts after since or, if that is nil, at the present. An owner's 21st follower gets [ErrTooManyOpen].
func (h *Hub) Follow(ctx context.Context, owner uuid.UUID, since *Cursor) (*Follower, error) {
	return h.follow(ctx, owner, since, maxFollowers)
}

func (h *Hub) follow(ctx context.Context, owner uuid.UUID, since *Cursor, most int) (*Follower, error) {
	var at feed.Position
	var err error
	if since == nil {
		at, err = h.feed.Head(ctx, keyOf(owner))
	} else { // An expired cursor is refused while there is still a status to say it with.
		at = feed.Position(*since)
		_, err = h.service.Changes(ctx, owner, *since, 1)
	}
	if err != nil {
		return nil, err
	}
	f := &Follower{hub: h, owner: owner, ready: feed.NewSignal()}
	if f.feed = h.feed.FollowAmong(most, keyOf(owner), at, f.ready); f.feed == nil {
		return nil, ErrTooManyOpen
	}
	f.feed.Wake()
	return f, nil
}

// Ready receives when there may be news, and once at the start.
func (f *Follower) Ready() <-chan struct{} { return f.ready }

// Next returns the news, and moves past it.
func (f *Follower) Next(ctx context.Context) (Changes, error) {
	changes, err := f.hub.service.Changes(ctx, f.owner, Cursor(f.feed.Position()), liveBatch)
	if err == nil {
		f.feed.MoveTo(feed.Position(changes.Cursor), changes.More)
	}
	return changes, err
}

// Close stops following.
func (f *Follower) Close() { f.feed.Close() }
