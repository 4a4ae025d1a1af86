package guide

import (
	"github.com/gofiber/fiber/v2"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
)

// Review is one account's verdict on a place.
type Review struct {
	Place string `json:"place"`
	Stars int    `json:"stars"`
}

func routes(s *Store) server.Table {
	return server.NewTable(
		server.Put("/reviews", server.SignedIn, s.put),
		server.Get("/reviews", server.SignedIn, s.list),
	)
}

func (s *Store) put(c *fiber.Ctx) error {
	body := server.Body(c)
	review := Review{
		Place: body.Object("place").Text("name", input.Length{Min: 1, Max: 100}),
		Stars: body.Int("stars", 1, 5),
	}
	if err := body.Err(); err != nil {
		return err
	}
	ctx, owner := c.UserContext(), server.Caller(c).UserID
	return server.NoContent(c, s.db.InTx(ctx, func(tx *database.Tx) error {
		_, err := tx.Exec(ctx, `
			INSERT INTO reviews VALUES ($1, $2, $3) ON CONFLICT (user_id, place) DO UPDATE SET stars = excluded.stars`,
			owner, review.Place, review.Stars)
		if err != nil {
			return err
		}
		return s.reviewed.Fire(ctx, tx, Reviewed{Owner: owner, Review: review})
	}))
}

type position struct{ Place string }

func (s *Store) list(c *fiber.Ctx) error {
	query := server.Query(c)
	limit, after := query.PageSize(50), input.Cursor[position](query, "cursor", nil)
	if err := query.Err(); err != nil {
		return err
	}
	if after == nil {
		after = &position{}
	}
	page, err := database.All(c.UserContext(), s.db, scanReview,
		`SELECT place, stars FROM reviews WHERE user_id = $1 AND place > $2 ORDER BY place LIMIT $3`,
		server.Caller(c).UserID, after.Place, limit+1) // One more shows whether another page follows.
	if err != nil {
		return err
	}
	var next *position
	if len(page) > limit {
		page, next = page[:limit], &position{Place: page[limit-1].Place}
	}
	return server.Page(c, page, next)
}

func scanReview(row pgx.Row) (r Review, err error) {
	err = row.Scan(&r.Place, &r.Stars)
	return r, err
}
