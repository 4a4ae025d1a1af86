package boards

import (
	"cmp"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/live"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/server"
)

func routes(s *store) server.Table {
	return server.NewTable(
		server.Post("/boards", server.SignedIn, s.create),
		server.Post("/boards/:id/cards", server.SignedIn, s.asMember(s.addCard)),
		server.Put("/boards/:id/members/:userId", server.Session, s.asMember(s.addMember)),
		server.Delete("/boards/:id/members/:userId", server.Session, s.asMember(s.removeMember)),
	)
}

func (s *store) create(c *fiber.Ctx) error {
	board := uuid.New()
	if _, err := s.db.Exec(c.UserContext(), `INSERT INTO boards_members VALUES ($1, $2)`, board, server.Caller(c).UserID); err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), board)
}

func (s *store) asMember(next func(*fiber.Ctx, uuid.UUID) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		board, err := server.PathID(c)
		if err != nil {
			return err
		}
		switch is, err := s.isMember(c.UserContext(), board, server.Caller(c).UserID); {
		case err != nil:
			return err
		case !is:
			return fault.ErrNotFound
		}
		return next(c, board)
	}
}

// Card is a few words on a board.
type Card struct {
	ID   uuid.UUID `json:"id"`
	Text string    `json:"text"`
}

func (s *store) addCard(c *fiber.Ctx, board uuid.UUID) error {
	body := server.Body(c)
	card := Card{ID: uuid.New(), Text: body.Text("text", input.Length{Min: 1, Max: 500})}
	if err := body.Err(); err != nil {
		return err
	}
	return s.keys.Once(c, func(tx *database.Tx) error {
		_, err := tx.Exec(c.UserContext(), `INSERT INTO boards_cards VALUES ($1, $2, $3, $4)`, card.ID, board, server.Caller(c).UserID, card.Text)
		if err != nil {
			return err
		}
		if err := live.Publish(tx, "board:"+board.String(), "card.added", card); err != nil {
			return err
		}
		return server.Data(c.Status(fiber.StatusCreated), card)
	})
}

var additions = ratelimit.Limit{Name: "members added by this account", Max: 100, Window: 24 * time.Hour}

func (s *store) addMember(c *fiber.Ctx, board uuid.UUID) error {
	ctx, caller := c.UserContext(), server.Caller(c).UserID
	member, err := server.PathUUID(c, "userId")
	if err != nil {
		return err
	}
	people, err := s.users.GetMany(ctx, []uuid.UUID{caller, member})
	if err != nil {
		return err
	}
	if _, exists := people[member]; !exists {
		return users.ErrNotFound
	}
	if err := s.limiter.Take(ctx, s.db, additions.For(caller.String())); err != nil {
		return err
	}
	return server.NoContent(c, s.db.InTx(ctx, func(tx *database.Tx) error {
		added, err := tx.Exec(ctx, `INSERT INTO boards_members VALUES ($1, $2) ON CONFLICT DO NOTHING`, board, member)
		if err != nil || added == 0 {
			return err
		}
		from, to := people[caller], people[member]
		return s.outbox.Queue(ctx, tx, auth.Mail{
			To: to.Email, ReplyTo: from.Email, Link: "/home#" + board.String(),
			Wording: auth.Wording{Subject: "A board on {app}", Lead: "{name} has added you to a board.", Action: "Open it"},
			Values:  map[string]string{"name": cmp.Or(from.Name, "Someone")},
		})
	}))
}

func (s *store) removeMember(c *fiber.Ctx, board uuid.UUID) error {
	ctx := c.UserContext()
	member, err := server.PathUUID(c, "userId")
	if err != nil {
		return err
	}
	return server.NoContent(c, s.db.InTx(ctx, func(tx *database.Tx) error {
		removed, err := tx.Exec(ctx, `DELETE FROM boards_members WHERE board_id = $1 AND user_id = $2`, board, member)
		if err != nil || removed == 0 {
			return err
		}
		live.Recheck(tx, member)
		return s.users.Audit(ctx, tx, member, "boards.removed")
	}))
}
