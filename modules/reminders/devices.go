package reminders

import (
	"context"
	"errors"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"
	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/internal/outbound"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
)

const maxDevices = 10

var (
	errNoDevice    = fault.ErrNotFound.Saying("There is no such subscription")
	errManyDevices = fault.New(fault.Conflict, "LIMIT_REACHED", "An account has at most 10 push subscriptions: delete one first")
	errNoSession   = fault.ErrUnauthorized.Saying("The session has ended")
)

// device is a browser's push subscription.
type device struct {
	id, session  uuid.UUID
	endpoint     string
	p256dh, auth []byte
	userAgent    string
	createdAt    time.Time
}

// devices keeps the subscriptions, and the server's key that they are bound to.
type devices struct {
	cfg    config.Config
	db     *database.DB
	users  *users.Service
	client *outbound.Client
}

func newDevices(cfg config.Config, db *database.DB, users *users.Service, client *outbound.Client) *devices {
	return &devices{cfg: cfg, db: db, users: users, client: client}
}

// vapidKey is in base64url, as browsers take it.
type vapidKey struct{ public, private string }

// key makes one at its first use. Of replicas that do so at once, the first wins.
func (d *devices) key(ctx context.Context) (k vapidKey, err error) {
	err = d.db.QueryRow(ctx, `SELECT public_key, private_key FROM errand_push_key`).Scan(&k.public, &k.private)
	if !errors.Is(err, pgx.ErrNoRows) {
		return k, err
	}
	if k.private, k.public, err = webpush.GenerateVAPIDKeys(); err != nil {
		return k, err
	}
	_, err = d.db.Exec(ctx, `INSERT INTO errand_push_key (public_key, private_key) VALUES ($1, $2) ON CONFLICT DO NOTHING`, k.public, k.private)
	if err != nil {
		return k, err
	}
	return d.key(ctx)
}

const deviceColumns = `id, session_id, endpoint, p256dh, auth, user_agent, created_at`

func scanDevice(row pgx.Row) (d device, err error) {
	err = row.Scan(&d.id, &d.session, &d.endpoint, &d.p256dh, &d.auth, &d.userAgent, &d.createdAt)
	return d, err
}

// add replaces the account's subscription with the same endpoint, which keeps its id.
func (d *devices) add(ctx context.Context, account uuid.UUID, given device) (added device, err error) {
	err = d.db.InTx(ctx, func(tx *database.Tx) error {
		if _, err := d.users.Lock(ctx, tx, account); err != nil {
			return err
		}
		added, err = scanDevice(tx.QueryRow(ctx, `
			INSERT INTO errand_push_subscriptions (id, user_id, session_id, endpoint, p256dh, auth, user_agent)
			SELECT coalesce((SELECT id FROM errand_push_subscriptions WHERE user_id = $1 AND endpoint = $3), gen_random_uuid()), $1, $2, $3, $4, $5, $6
			WHERE (SELECT count(*) FROM errand_push_subscriptions WHERE user_id = $1 AND endpoint <> $3) < $7
			ON CONFLICT (id) DO UPDATE SET session_id = $2, p256dh = $4, auth = $5, user_agent = $6 RETURNING `+deviceColumns,
			account, given.session, given.endpoint, given.p256dh, given.auth, given.userAgent, maxDevices))
		if err != nil {
			return err
		}
		return wakeRecipient(ctx, tx, account)
	})
	switch {
	case errors.Is(err, pgx.ErrNoRows):
		err = errManyDevices
	case database.Violates(err, "errand_push_subscriptions_session"):
		err = errNoSession
	}
	return added, err
}

// list is newest first.
func (d *devices) list(ctx context.Context, account uuid.UUID) ([]device, error) {
	return database.All(ctx, d.db, scanDevice,
		`SELECT `+deviceColumns+` FROM errand_push_subscriptions WHERE user_id = $1 ORDER BY created_at DESC, id`, account)
}

func (d *devices) delete(ctx context.Context, account, id uuid.UUID) error {
	deleted, err := d.db.Exec(ctx, `DELETE FROM errand_push_subscriptions WHERE user_id = $1 AND id = $2`, account, id)
	if err == nil && deleted == 0 {
		return errNoDevice
	}
	return err
}

// forget passes over those that are gone already.
func (d *devices) forget(ctx context.Context, account uuid.UUID, ids []uuid.UUID) error {
	for _, id := range ids {
		if err := d.delete(ctx, account, id); err != nil && !errors.Is(err, errNoDevice) {
			return err
		}
	}
	return nil
}
