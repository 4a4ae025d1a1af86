package passkeys

import (
	"context"
	"errors"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/ratelimit"
	"github.com/errand-dev/errand/platform/wire"
)

var errNotFound = fault.ErrNotFound.Saying("There is no such passkey")

// registrations is found by its challenge.
var registrations = auth.Tickets[webauthn.SessionData]{
	Purpose: "passkey registration", Life: ceremonyLife,
	Refusal: auth.ErrInvalidLink.Saying("This passkey answers a challenge that is unknown, used or expired: begin again"),
}

// service adds and removes passkeys. Each change holds the account's lock.
type service struct {
	db      *database.DB
	limiter *ratelimit.Limiter
	users   *users.Service
	auth    *auth.Service
	party   party
}

func newService(db *database.DB, limiter *ratelimit.Limiter, users *users.Service, auth *auth.Service, party party) *service {
	return &service{db: db, limiter: limiter, users: users, auth: auth, party: party}
}

func (s *service) creationOptions(ctx context.Context, proof users.Proof) (options protocol.PublicKeyCredentialCreationOptions, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		user, err := s.users.LockProven(ctx, tx, proof)
		if err != nil {
			return err
		}
		if err := s.auth.MayAddWay(ctx, tx, user, auth.Passkey); err != nil {
			return err
		}
		kept, err := store{tx}.list(ctx, user.ID)
		if err != nil {
			return err
		}
		known := wire.Each(kept, func(p passkey) protocol.CredentialDescriptor { return p.credential.Descriptor() })
		creation, session, err := s.party.BeginRegistration(holder{user: user}, webauthn.WithExclusions(known))
		if err != nil {
			return err
		}
		options = creation.Response
		return registrations.Put(ctx, tx, session.Challenge, user.ID, *session)
	})
	return options, err
}

// add needs no password: its challenge came from a request that had one.
func (s *service) add(ctx context.Context, owner uuid.UUID, name string, answer *protocol.ParsedCredentialCreationData) (added passkey, err error) {
	err = s.db.InTx(ctx, func(tx *database.Tx) error {
		user, err := s.users.Lock(ctx, tx, owner)
		if err != nil {
			return err
		}
		session, err := registrations.Spend(ctx, tx, answer.Response.CollectedClientData.Challenge)
		if err != nil {
			return err
		}
		credential, err := s.party.CreateCredential(holder{user: user}, session, answer)
		if err != nil {
			return fault.Field("credential", fault.BadValue, "was refused: "+reason(err))
		}
		way, err := s.auth.AddWay(ctx, tx, user, auth.Passkey, AddedMail)
		if err != nil {
			return err
		}
		added, err = store{tx}.insert(ctx, passkey{id: way.ID, owner: owner, name: name, credential: *credential})
		if errors.Is(err, errNotFound) {
			return fault.Field("credential", fault.BadValue, "is registered already")
		}
		return err
	})
	return added, err
}

func (s *service) list(ctx context.Context, owner uuid.UUID) ([]passkey, error) {
	return store{s.db}.list(ctx, owner)
}

func (s *service) remove(ctx context.Context, proof users.Proof, id uuid.UUID) error {
	return s.db.InTx(ctx, func(tx *database.Tx) error {
		user, err := s.users.LockProven(ctx, tx, proof)
		if err != nil {
			return err
		}
		// The id could be that of another kind of way, such as the second factor.
		if _, err := (store{tx}).get(ctx, user.ID, id); err != nil {
			return err
		}
		return s.auth.RemoveWay(ctx, tx, user, id, RemovedMail)
	})
}
