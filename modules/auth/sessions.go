package auth

import (
	"context"
	"log/slog"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/token"
)

// sessionIdleLife is how long a session lasts without a refresh.
const sessionIdleLife = 30 * 24 * time.Hour

// Session is one sign-in on one device.
type Session struct {
	ID         uuid.UUID
	CreatedAt  time.Time
	LastUsedAt time.Time // Its last refresh: other requests write nothing.
	IP         string
	UserAgent  string
}

// Sessions opens, renews and ends sessions. Ending one revokes its access tokens.
type Sessions struct {
	db          *database.DB
	signer      *token.Signer
	revocations *token.Revocations
	log         *slog.Logger

	opened *hook.Point[SessionOpened]
	ended  *hook.Point[SessionEnded]
}

// NewSessions returns a Sessions.
func NewSessions(db *database.DB, signer *token.Signer, revocations *token.Revocations) *Sessions {
	return &Sessions{
		db: db, signer: signer, revocations: revocations, log: slog.Default(),
		opened: &hook.Point[SessionOpened]{}, ended: &hook.Point[SessionEnded]{},
	}
}

// provideSessions adds what the released signature of NewSessions has no room for.
func provideSessions(db *database.DB, signer *token.Signer, revocations *token.Revocations, log *slog.Logger) *Sessions {
	s := NewSessions(db, signer, revocations)
	s.log = log
	revocations.OnRestore(s.endRevived)
	return s
}

// List returns an account's sessions, newest first.
func (s *Sessions) List(ctx context.Context, owner uuid.UUID) ([]Session, error) {
	return sessionStore{s.db}.list(ctx, owner)
}

// End ends one of an account's sessions.
func (s *Sessions) End(ctx context.Context, owner, session uuid.UUID) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		ended, err := s.end(ctx, tx, oneSession(owner, session), SignedOut)
		if err == nil && ended == 0 {
			return ErrNoSuchSession
		}
		return err
	})
}

// EndOthers ends all of an account's sessions but one.
func (s *Sessions) EndOthers(ctx context.Context, owner, kept uuid.UUID) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error { return s.EndOthersIn(ctx, tx, owner, kept) })
}

// EndOthersIn is [Sessions.EndOthers] as a step of a transaction.
func (s *Sessions) EndOthersIn(ctx context.Context, tx *database.Tx, owner, kept uuid.UUID) error {
	return s.endOthers(ctx, tx, owner, kept, SignedOut)
}

// EndAll ends all the sessions of a locked account, on someone else's word.
func (s *Sessions) EndAll(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	return s.endOthers(ctx, tx, owner, uuid.Nil, EndedByAdmin)
}

func (s *Sessions) endOthers(ctx context.Context, tx *database.Tx, owner, kept uuid.UUID, reason EndReason) error {
	_, err := s.end(ctx, tx, otherSessions(owner, kept), reason)
	return err
}

func (s *Sessions) endWithAccess(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	return s.endOthers(ctx, tx, owner, uuid.Nil, AccessChanged)
}

func (s *Sessions) endRevived(ctx context.Context, tx *database.Tx, sessions []uuid.UUID) error {
	if _, err := s.end(ctx, tx, theseSessions(sessions), unheard); err != nil {
		return err
	}
	return sessionStore{tx}.deleteTokens(ctx, sessions) // The cascade may be missing: pg_restore adds it last.
}

// force ends sessions that must end, even if a hook takes the whole transaction down.
func (s *Sessions) force(ctx context.Context, which selection, reason EndReason) (ended int, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) (err error) {
		ended, err = s.end(ctx, tx, which, reason)
		return err
	})
	if err != nil && reason != unheard && s.ended.Active() {
		return s.force(ctx, which, unheard)
	}
	return ended, err
}

// end is the one place where sessions end.
func (s *Sessions) end(ctx context.Context, tx *database.Tx, which selection, reason EndReason) (ended int, err error) {
	sessions, err := sessionStore{tx}.delete(ctx, which)
	if err != nil {
		return 0, err
	}
	revocations := make([]token.Revocation, len(sessions))
	for i, session := range sessions {
		revocations[i] = session.Revocation
		if err := s.fireEnded(ctx, tx, session, reason); err != nil {
			return 0, err
		}
	}
	return len(sessions), s.revocations.Revoke(ctx, tx, revocations)
}

// open is the one place where sessions begin. It follows [Service.admit].
func (s *Sessions) open(ctx context.Context, tx *database.Tx, from Client, event SessionOpened) (*Tokens, error) {
	event.SessionID, event.Actor = uuid.New(), hook.ActorOf(ctx)
	tokens, err := s.issue(ctx, tx, from, event.User, event.SessionID, nil)
	if err != nil {
		return nil, err
	}
	return tokens, s.opened.Fire(ctx, tx, event)
}

// issue makes a session's next tokens, and creates the session if it is new.
func (s *Sessions) issue(
	ctx context.Context, tx *database.Tx, from Client, user users.User, session uuid.UUID, requestHash []byte,
) (*Tokens, error) {
	identity := s.signer.Identify(user.ID, session, user.Role)
	access, err := s.signer.Issue(identity, string(user.Email))
	if err != nil {
		return nil, err
	}
	refresh, hash := token.NewSecret()
	err = sessionStore{tx}.save(ctx, identity, from, hash, requestHash)
	return &Tokens{Identity: identity, Access: access, Refresh: refresh}, err
}

func (s *Sessions) deleteExpired(ctx context.Context) error {
	for { // Not in one statement, since an access token can be set to outlive an idle session.
		ended, err := s.force(ctx, someIdleSessions(), Expired)
		if err != nil {
			return err
		}
		if ended == 0 {
			return deleteOldRefreshTokens(ctx, s.db)
		}
	}
}
