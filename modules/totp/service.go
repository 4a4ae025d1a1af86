package totp

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/signin"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/token"
)

// Method is how hooks hear of this module, in an [auth.WayChanged] or an [auth.SignInFailed].
const Method auth.Method = "totp"

var (
	errOff = fault.ErrNotFound.Saying("This account has no second factor")
	errOn  = fault.New(fault.Conflict, "ALREADY_ENABLED", "This account has a second factor: turn that off first")
)

// enrolments holds an account's sealed secret, under its id, until a code shows that an app has it too.
var enrolments = auth.Tickets[[]byte]{
	Purpose: "totp enrolment", Life: time.Hour,
	Refusal: auth.ErrInvalidLink.Saying("No set-up of a second factor is under way: begin again"),
}

type clock func() time.Time

// service turns the second factor on and off. Each change holds the account's lock.
type service struct {
	appName  string
	db       *database.DB
	limiter  *ratelimit.Limiter
	log      *slog.Logger
	users    *users.Service
	auth     *auth.Service
	sessions *auth.Sessions
	secrets  secrets
	now      clock
}

func newService(
	cfg config.Config, db *database.DB, limiter *ratelimit.Limiter, log *slog.Logger,
	users *users.Service, auth *auth.Service, sessions *auth.Sessions, secrets secrets, now clock,
) *service {
	return &service{
		appName: cfg.AppName, db: db, limiter: limiter, log: log, users: users, auth: auth, sessions: sessions, secrets: secrets, now: now,
	}
}

type status struct {
	Enabled           bool `json:"enabled"`
	RecoveryCodesLeft int  `json:"recoveryCodesLeft"`
}

func (s *service) status(ctx context.Context, owner uuid.UUID) (status, error) {
	found, err := store{s.db}.get(ctx, owner)
	if errors.Is(err, errOff) {
		return status{}, nil
	}
	return status{Enabled: true, RecoveryCodesLeft: len(found.recoveryHashes)}, err
}

// begin makes a secret, in place of any that was waiting. It follows a check that there is a key.
func (s *service) begin(ctx context.Context, proof users.Proof) (setup, error) {
	made, err := newSetup(s.appName, proof.User().Email)
	if err != nil {
		return setup{}, err
	}
	return made, s.db.InTx(ctx, func(tx *database.Tx) error {
		user, err := s.users.LockProven(ctx, tx, proof)
		if err != nil {
			return err
		}
		if err := requireOff(ctx, tx, user.ID); err != nil {
			return err
		}
		if err := s.auth.MayAddWay(ctx, tx, user, Method); err != nil {
			return err
		}
		return enrolments.Put(ctx, tx, user.ID.String(), user.ID, s.secrets.seal(user.ID, made.Secret))
	})
}

func requireOff(ctx context.Context, tx *database.Tx, owner uuid.UUID) error {
	switch _, err := (store{tx}).get(ctx, owner); {
	case err == nil:
		return errOn
	case errors.Is(err, errOff):
		return nil
	default:
		return err
	}
}

// enable turns on the secret that is waiting, and ends the sessions that were opened without it.
func (s *service) enable(ctx context.Context, caller token.Identity, c code) (recovery []string, err error) {
	recovery, hashes := newRecoveryCodes(caller.UserID)
	work := func(tx *database.Tx) error {
		user, err := s.users.Lock(ctx, tx, caller.UserID)
		if err != nil {
			return err
		}
		if err := requireOff(ctx, tx, user.ID); err != nil {
			return err
		}
		sealed, err := enrolments.Spend(ctx, tx, user.ID.String())
		if err != nil {
			return err
		}
		secret, err := s.secrets.open(user.ID, sealed)
		if err != nil {
			return err
		}
		step, ok := c.step(secret, s.now(), 0)
		if !ok {
			return signin.ErrWrongCode
		}
		way, err := s.auth.AddWay(ctx, tx, user, Method, EnabledMail)
		if err != nil {
			return err
		}
		made := authenticator{owner: user.ID, way: way.ID, sealed: s.secrets.seal(user.ID, secret), lastStep: step, recoveryHashes: hashes}
		if err := (store{tx}).insert(ctx, made); err != nil {
			return err
		}
		return s.sessions.EndOthersIn(ctx, tx, user.ID, caller.SessionID)
	}
	return recovery, s.count(ctx, wrongFirstCodes.For(caller.UserID.String()), func() error { return s.db.InTx(ctx, work) })
}

func (s *service) replaceRecoveryCodes(ctx context.Context, proof users.Proof, c code) ([]string, error) {
	recovery, hashes := newRecoveryCodes(proof.User().ID)
	return recovery, s.withBothFactors(ctx, proof, c, func(tx *database.Tx, _ users.User, a authenticator) error {
		a.recoveryHashes = hashes
		return store{tx}.saveCodes(ctx, a)
	})
}

func (s *service) disable(ctx context.Context, proof users.Proof, c code) error {
	return s.withBothFactors(ctx, proof, c, func(tx *database.Tx, user users.User, a authenticator) error {
		return s.auth.RemoveWay(ctx, tx, user, a.way, DisabledMail)
	})
}

func (s *service) withBothFactors(ctx context.Context, proof users.Proof, c code, work func(*database.Tx, users.User, authenticator) error) error {
	return s.guess(ctx, proof.User(), c, func() error {
		return s.db.InTx(ctx, func(tx *database.Tx) error {
			user, err := s.users.LockProven(ctx, tx, proof)
			if err != nil {
				return err
			}
			left, err := s.spend(ctx, tx, user.ID, c)
			if err != nil {
				return err
			}
			return work(tx, user, left)
		})
	})
}
