package apitokens

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/grantor"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/token"
)

// service makes and ends tokens. Each change holds the account's lock.
type service struct {
	db          *database.DB
	users       *users.Service
	auth        *auth.Service
	revocations *token.Revocations
	scopes      scope.Declared
	shared      sharing.Optional
}

func newService(
	db *database.DB, users *users.Service, auth *auth.Service, revocations *token.Revocations,
	scopes scope.Declared, shared sharing.Optional,
) *service {
	revocations.OnRestore(deleteRevived)
	return &service{
		db: db, users: users, auth: auth, revocations: revocations, scopes: scopes, shared: shared,
	}
}

// made is a new token, with the one copy of its secret.
type made struct {
	record
	secret string
}

// create makes a token for a person who has just shown again who they are.
func (s *service) create(ctx context.Context, proof users.Proof, d draft) (made, error) {
	return s.add(ctx, proof.User().ID, d, func(tx *database.Tx) (users.User, error) { return s.users.LockProven(ctx, tx, proof) })
}

// createFor is the operator's way, which needs no password.
func (s *service) createFor(ctx context.Context, owner uuid.UUID, d draft) (made, error) {
	return s.add(ctx, owner, d, func(tx *database.Tx) (users.User, error) { return s.users.Lock(ctx, tx, owner) })
}

// checkLimit also puts the scopes in order.
func (s *service) checkLimit(ctx context.Context, account uuid.UUID, limit *scope.Limit) error {
	var ok bool
	if limit.Scopes, ok = s.scopes.Choose(limit.Scopes); !ok {
		return fault.Field("scopes", fault.BadValue, "must each be one of "+strings.Join(s.scopes.Names(), ", "))
	}
	return s.shared.CheckChosen(ctx, account, limit.WorkspaceIDs)
}

func (s *service) add(ctx context.Context, account uuid.UUID, d draft, lock func(*database.Tx) (users.User, error)) (m made, err error) {
	random, _ := token.NewSecret()
	m.secret = prefix + random
	if d.scope == token.ScopeLimited {
		if err := s.checkLimit(ctx, account, &d.limit); err != nil {
			return made{}, err
		}
		m.secret = limitedPrefix + random
	}
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		owner, err := lock(tx)
		switch {
		case err != nil:
			return err
		case !owner.IsActive:
			return auth.ErrAccountDisabled
		case d.scope == token.ScopeAdmin && owner.Role != token.RoleAdmin:
			return errNotAdmin
		}
		kept, err := s.endLapsed(ctx, tx, owner)
		if err != nil {
			return err
		}
		if len(kept) >= maxTokens {
			return errLimit
		}
		if m.record, err = (store{tx}).insert(ctx, owner, d, token.HashSecret(m.secret)); err != nil {
			return err
		}
		if err := s.auth.WayAdded(ctx, tx, owner.ID, Method); err != nil {
			return err
		}
		return s.auth.Notify(ctx, tx, owner, CreatedMail)
	})
	return m, err
}

// list returns the tokens that still work, newest first. It ends the others, so that none that looked gone comes back.
func (s *service) list(ctx context.Context, id uuid.UUID) ([]record, error) {
	owner, err := s.users.Get(ctx, id)
	if err != nil {
		return nil, err
	}
	all, err := store{s.db}.list(ctx, id)
	if err != nil {
		return nil, err
	}
	good := slices.DeleteFunc(slices.Clone(all), func(r record) bool { return !r.holdsFor(owner) })
	if len(good) == len(all) {
		return good, nil
	}
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		owner, err := s.users.Lock(ctx, tx, id)
		if err == nil {
			good, err = s.endLapsed(ctx, tx, owner)
		}
		return err
	})
	if isReadOnly(err) { // They are ended at a later listing or use.
		return good, nil
	}
	return good, err
}

func isReadOnly(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "25006"
}

// endLapsed ends the tokens that have expired, or whose account changed where no hook saw it.
func (s *service) endLapsed(ctx context.Context, tx *database.Tx, owner users.User) (kept []record, err error) {
	_, kept, err = s.end(byNoOne(ctx), tx, owner.ID, func(r record) bool { return !r.holdsFor(owner) })
	return kept, err
}

// byNoOne is for the end of a token that has lapsed, which is not the doing of whoever notices it.
func byNoOne(ctx context.Context) context.Context { return hook.WithActor(ctx, hook.Actor{}) }

func (s *service) revoke(ctx context.Context, owner, id uuid.UUID) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		if _, err := s.users.Lock(ctx, tx, owner); err != nil {
			return err
		}
		ended, _, err := s.end(ctx, tx, owner, func(r record) bool { return r.id == id })
		if err == nil && ended == 0 {
			return errNotFound
		}
		return err
	})
}

// endWithAccess is a hook.
func (s *service) endWithAccess(ctx context.Context, tx *database.Tx, e users.Event) (err error) {
	if !grantor.Ends(e) {
		return nil
	}
	if _, err = s.endLapsed(ctx, tx, e.Before); err == nil {
		_, _, err = s.end(ctx, tx, e.Before.ID, func(record) bool { return true })
	}
	return err
}

// end is the one place where tokens end. It takes those of a locked account that match.
func (s *service) end(ctx context.Context, tx *database.Tx, owner uuid.UUID, matches func(record) bool) (ended int, kept []record, err error) {
	all, err := store{tx}.list(ctx, owner)
	if err != nil {
		return 0, nil, err
	}
	var revocations []token.Revocation
	for _, r := range all {
		if !matches(r) {
			kept = append(kept, r)
			continue
		}
		if err := (store{tx}).delete(ctx, r); err != nil {
			return 0, nil, err
		}
		if err := s.auth.WayRemoved(ctx, tx, owner, Method); err != nil {
			return 0, nil, err
		}
		revocations = append(revocations, grantor.Revocation(r.id))
	}
	return len(revocations), kept, s.revocations.Revoke(ctx, tx, revocations)
}

// deleteRevived takes out the revoked tokens that a failover brought back.
func deleteRevived(ctx context.Context, tx *database.Tx, ids []uuid.UUID) error {
	_, err := tx.Exec(ctx, `DELETE FROM apitokens WHERE id = ANY($1)`, ids)
	return err
}
