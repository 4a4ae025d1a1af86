package auth

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/seal"
	"github.com/errand-dev/errand/platform/token"
)

// Tickets carries a T from one step of a sign-in or an enrolment to the next, on any replica.
// A ticket is found by its secret, under which the T is encrypted. One that has an owner is
// voided by any change of that account's password, email, status or role. To be in order
// with such a change, lock the account before a ticket of its is issued or spent.
type Tickets[T any] struct {
	// Purpose keeps one kind of ticket from being taken for another.
	Purpose string
	Life    time.Duration
	// Refusal is the error for a ticket that is unknown, spent, expired or voided.
	Refusal *fault.Error
}

// Issue makes a ticket, and returns its secret. The owner may be zero.
func (t Tickets[T]) Issue(ctx context.Context, q database.Querier, owner uuid.UUID, data T) (string, error) {
	secret, _ := token.NewSecret()
	return secret, t.Put(ctx, q, secret, owner, data)
}

// Put is [Tickets.Issue] with a given secret. It replaces any ticket that has it.
func (t Tickets[T]) Put(ctx context.Context, q database.Querier, secret string, owner uuid.UUID, data T) error {
	encoded, err := json.Marshal(data)
	if err != nil {
		return err
	}
	keys, err := seal.New(secret)
	if err != nil {
		return err
	}
	_, err = q.Exec(ctx, `
		INSERT INTO auth_tickets (hash, user_id, data, expires_at) VALUES ($1, $2, $3, now() + $4::interval)
		ON CONFLICT (hash) DO UPDATE SET user_id = excluded.user_id, data = excluded.data, expires_at = excluded.expires_at`,
		t.hash(secret), uuid.NullUUID{UUID: owner, Valid: owner != uuid.Nil}, keys.Seal(encoded, t.Purpose), t.Life)
	return err
}

// Find reads a ticket, and leaves it.
func (t Tickets[T]) Find(ctx context.Context, q database.Querier, secret string) (T, error) {
	return t.read(ctx, q, secret, `SELECT data FROM auth_tickets WHERE hash = $1 AND expires_at > now()`)
}

// Spend reads a ticket, and removes it. Of several who try at once, one succeeds.
func (t Tickets[T]) Spend(ctx context.Context, q database.Querier, secret string) (T, error) {
	return t.read(ctx, q, secret, `DELETE FROM auth_tickets WHERE hash = $1 AND expires_at > now() RETURNING data`)
}

func (t Tickets[T]) read(ctx context.Context, q database.Querier, secret, sql string) (data T, err error) {
	var sealed []byte
	if err := q.QueryRow(ctx, sql, t.hash(secret)).Scan(&sealed); err != nil {
		return data, orIfNoRows(err, t.Refusal)
	}
	keys, err := seal.New(secret)
	if err != nil {
		return data, err
	}
	encoded, err := keys.Open(sealed, t.Purpose)
	if err != nil {
		return data, err
	}
	err = json.Unmarshal(encoded, &data)
	return data, err
}

func (t Tickets[T]) hash(secret string) []byte { return token.HashSecret(t.Purpose + "\x00" + secret) }

func (s *Service) deleteExpiredTickets(ctx context.Context) error {
	return s.db.Sweep(ctx, `
		DELETE FROM auth_tickets WHERE hash IN (SELECT hash FROM auth_tickets WHERE expires_at < now() LIMIT $1 FOR UPDATE SKIP LOCKED)`)
}
