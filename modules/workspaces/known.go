package workspaces

import (
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/bounded"
	"github.com/errand-dev/errand/platform/token"
)

// maxKnown keeps the cache under 20 MiB. At 200,000, Go's map doubles once entries keep being replaced.
const maxKnown = 150_000

// known is the members that this replica has lately read. Only real ones enter, so made-up ids cannot push them out.
type known struct {
	members     *bounded.Map[pair, sighting]
	revocations *token.Revocations
	life        time.Duration
	began       time.Time
}

type pair struct{ workspace, account uuid.UUID }

// sighting has no pointers, so the garbage collector never reads the cache.
type sighting struct {
	stamp stamp
	rank  int
	at    time.Duration // Since began.
}

func newKnown(revocations *token.Revocations, life time.Duration) known {
	return known{members: bounded.NewMap[pair, sighting](maxKnown), revocations: revocations, life: life, began: time.Now()}
}

// get returns a member as they were when they were read. The Role is empty if that is too long ago.
func (k known) get(workspace, account uuid.UUID) member {
	seen, ok := k.members.Get(pair{workspace, account})
	if at := k.began.Add(seen.at); !ok || time.Since(at) >= k.life || k.revocations.Rewound(at) {
		return member{}
	}
	return member{Membership: Membership{WorkspaceID: workspace, UserID: account, Role: ranked[seen.rank]}, stamp: seen.stamp}
}

// put takes the time at which the database was asked.
func (k known) put(m member, asked time.Time) {
	if m.Role == "" {
		k.members.Delete(pair{m.WorkspaceID, m.UserID})
		return
	}
	k.members.Put(pair{m.WorkspaceID, m.UserID}, sighting{stamp: m.stamp, rank: m.Role.rank(), at: asked.Sub(k.began)})
}
