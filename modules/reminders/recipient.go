package reminders

import (
	"context"
	"errors"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
)

// choices is what an account wants to hear of.
type choices struct {
	Reminders   bool `json:"reminders"`
	Assignments bool `json:"assignments"`
}

func (c choices) wants(t topic) bool {
	return t == reminding && c.Reminders || t == assigning && c.Assignments
}

type recipient struct {
	choices
	id uuid.UUID
	// failures counts the attempts since the last message that left.
	failures int
}

// recipientFor has an account that has chosen nothing want everything.
func recipientFor(ctx context.Context, q database.Querier, account uuid.UUID) (recipient, error) {
	r := recipient{id: account, choices: choices{Reminders: true, Assignments: true}}
	err := q.QueryRow(ctx, `SELECT wants_reminders, wants_assignments, failures FROM errand_reminder_recipients WHERE id = $1`,
		account).Scan(&r.Reminders, &r.Assignments, &r.failures)
	if errors.Is(err, pgx.ErrNoRows) {
		err = nil
	}
	return r, err
}

// choose leaves a choice that is nil as it was.
func choose(ctx context.Context, db *database.DB, account uuid.UUID, reminders, assignments *bool) (c choices, err error) {
	err = db.InTx(ctx, func(tx *database.Tx) error {
		if err := users.Hold(ctx, tx, account); err != nil {
			return err
		}
		return tx.QueryRow(ctx, `
			INSERT INTO errand_reminder_recipients AS r (id, wants_reminders, wants_assignments) VALUES ($1, coalesce($2, true), coalesce($3, true))
			ON CONFLICT (id) DO UPDATE SET wants_reminders = coalesce($2, r.wants_reminders), wants_assignments = coalesce($3, r.wants_assignments)
			RETURNING wants_reminders, wants_assignments`, account, reminders, assignments).Scan(&c.Reminders, &c.Assignments)
	})
	return c, err
}
