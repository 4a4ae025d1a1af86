package workspaces

import (
	"crypto/sha256"

	"github.com/google/uuid"
)

// stamp names one role of one member. Its last byte is zero.
type stamp uuid.UUID

func newStamp() stamp { return stampOf(uuid.New()) }

func stampOf(id uuid.UUID) stamp {
	id[len(id)-1] = 0
	return stamp(id)
}

// outcome is the id that says that this stamp's member got a role or, with an empty one, was removed.
func (s stamp) outcome(role Role) uuid.UUID {
	s[len(s)-1] = byte(1 + role.rank()) //nolint:gosec // There are five ranks.
	return uuid.UUID(s)
}

// as is the member after a change of role. The new stamp follows from the old, so several changes can be repeated in order.
func (m member) as(role Role) member {
	outcome := m.stamp.outcome(role)
	sum := sha256.Sum256(outcome[:])
	m.Role, m.stamp = role, stampOf(uuid.UUID(sum[:len(outcome)]))
	return m
}
