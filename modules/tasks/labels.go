package tasks

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/text"
)

const maxListedLabels = 10_000

// Label is a label in use, with how many tasks have it.
type Label struct {
	Name  string `json:"name"`
	Open  int    `json:"open"`
	Total int    `json:"total"`

	plain string
}

// Labels lists an owner's labels by name, whatever their case and accents. Of more than 10,000, it has the most used.
func (s *Service) Labels(ctx context.Context, owner uuid.UUID) ([]Label, error) {
	// The order and the hidden limit keep the plan on the owner's index. Beside a few large owners, it would otherwise read the whole table.
	labels, err := database.All(ctx, s.store.q, func(row pgx.Row) (l Label, err error) {
		err = row.Scan(&l.Name, &l.Open, &l.Total)
		l.plain = text.Plain(l.Name)
		return l, err
	}, `SELECT name, count(*) FILTER (WHERE completed_at IS NULL), count(*)
		FROM (
			SELECT unnest(labels) AS name, completed_at FROM (
				SELECT labels, completed_at FROM tasks WHERE user_id = $1 ORDER BY seq LIMIT (SELECT NULL::int)
			) owned
		) used
		GROUP BY name ORDER BY count(*) DESC LIMIT $2`, owner, maxListedLabels)
	slices.SortFunc(labels, func(a, b Label) int { return cmp.Or(cmp.Compare(a.plain, b.plain), cmp.Compare(a.Name, b.Name)) })
	return labels, err
}
