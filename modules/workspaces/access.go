package workspaces

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

// Require makes the handler of a route under /workspaces/:workspaceId, or under /workspaces/:id, that needs a role.
// A caller who is no member gets 404, and one with a lower role 403. As a rule the check makes no query.
func (s *Service) Require(least Role, handler func(*fiber.Ctx, Membership) error) fiber.Handler {
	return func(c *fiber.Ctx) error {
		parameter := "workspaceId"
		if c.Params(parameter) == "" {
			parameter = "id"
		}
		workspace, err := server.PathUUID(c, parameter)
		if err != nil {
			return err
		}
		ctx := c.UserContext()
		caller, err := s.Admit(ctx, server.Caller(c), workspace, least)
		if err != nil {
			return err
		}
		err = handler(c, caller)
		if isDanglingReference(err) { // The workspace may have been deleted since the check.
			if _, refusal := s.checkAnew(ctx, workspace, caller.UserID, least); refusal != nil {
				return refusal
			}
		}
		return err
	}
}

// Admit is the check of [Service.Require], for a workspace that is not named in a path, as in an MCP tool. Call it outside any transaction.
// To a token with named scopes, a workspace that was not chosen for it is one that its holder is not in.
func (s *Service) Admit(ctx context.Context, caller token.Identity, workspace uuid.UUID, least Role) (Membership, error) {
	if !caller.Reaches(workspace) {
		return Membership{}, ErrNotFound
	}
	role, err := s.check(ctx, workspace, caller.UserID, least)
	if err != nil {
		return Membership{}, err
	}
	server.ShareWith(ctx, workspace)
	return Membership{WorkspaceID: workspace, UserID: caller.UserID, Role: role}, nil
}

// check lets a caller in from memory. A refusal always asks the database, so a new member or role holds at once everywhere.
func (s *Service) check(ctx context.Context, workspace, caller uuid.UUID, least Role) (Role, error) {
	if role := s.current(s.known.get(workspace, caller)).Role; role.AtLeast(least) {
		return role, nil
	}
	return s.checkAnew(ctx, workspace, caller, least)
}

func (s *Service) checkAnew(ctx context.Context, workspace, caller uuid.UUID, least Role) (Role, error) {
	asked := time.Now()
	m, err := s.members.Get(ctx, pair{workspace, caller})
	if err != nil {
		return "", err
	}
	m.WorkspaceID, m.UserID = workspace, caller // They are empty for a stranger.
	s.known.put(m, asked)
	role := s.current(m).Role
	return role, role.require(least)
}

func isDanglingReference(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "23503"
}

// reachedBy is the caller's workspaces, less those that were not chosen for their token.
func (s *Service) reachedBy(ctx context.Context, caller token.Identity) ([]place, error) {
	places, err := s.placesOf(ctx, caller.UserID)
	return slices.DeleteFunc(places, func(p place) bool { return !caller.Reaches(p.ID) }), err
}
