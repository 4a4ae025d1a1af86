package tasks

import (
	"cmp"
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
)

// refold works for refoldFor in each refoldEvery, which leaves most of the database's time to requests.
const refoldEvery, refoldFor = time.Minute, 20 * time.Second

// refold stores the plain text of the tasks that older replicas wrote. Search finds them meanwhile, only slower.
func (s store) refold(ctx context.Context) error {
	end := time.Now().Add(refoldFor)
	owners := database.Pages(func(after *uuid.UUID) ([]uuid.UUID, *uuid.UUID, error) {
		page, err := database.All(ctx, s.db, scanID,
			`SELECT DISTINCT user_id FROM tasks WHERE `+unfolded+` AND user_id > $1 ORDER BY user_id LIMIT 20`, *cmp.Or(after, &uuid.Nil))
		if len(page) == 0 {
			return nil, nil, err
		}
		return page, &page[len(page)-1], nil
	})
	for owner, err := range owners {
		for more := true; more && err == nil && time.Now().Before(end); {
			err = s.db.InTx(ctx, func(tx *database.Tx) (err error) {
				more, err = s.in(tx).refoldSome(ctx, owner)
				return err
			})
		}
		if err != nil || time.Now().After(end) {
			return err
		}
	}
	return nil
}

func scanID(row pgx.Row) (id uuid.UUID, err error) {
	err = row.Scan(&id)
	return id, err
}

// refoldSome is no change that a client can see, so it takes no seq. It passes over an owner who is writing.
func (s store) refoldSome(ctx context.Context, owner uuid.UUID) (more bool, err error) {
	if locked, err := s.q.Exec(ctx, lockOwner+` SKIP LOCKED`, owner); err != nil || locked == 0 {
		return false, err
	}
	some, err := database.All(ctx, s.q, lineScanner(owner), `SELECT `+lineColumns+` FROM tasks WHERE user_id = $1 AND `+unfolded+` LIMIT $2`, owner, maxBatch)
	if err != nil || len(some) == 0 {
		return false, err
	}
	err = s.writeNewText(ctx, owner, some, orReplace)
	return len(some) == maxBatch, err
}
