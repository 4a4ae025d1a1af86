// Package quickpg starts a PostgreSQL for tests, which gives up durability for speed.
package quickpg

import (
	"context"
	"crypto/hmac"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"

	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/embedded"
)

// Start starts the directory's database.
func Start(ctx context.Context, dir embedded.Dir) (*embedded.Postgres, error) {
	pg, err := dir.StartPostgres(ctx,
		"fsync=off", "full_page_writes=off", "wal_level=minimal", "max_wal_senders=0", "max_connections=1000")
	if err != nil {
		return nil, err
	}
	if err := cheapenLogin(ctx, pg.URL); err != nil {
		return nil, errors.Join(err, pg.Stop())
	}
	return pg, nil
}

// cheapenLogin stores the password as a SCRAM verifier (RFC 5803) of one iteration.
// A start makes several connections, and a long random password gains nothing from the usual 4,096.
func cheapenLogin(ctx context.Context, address string) error {
	admin, err := url.Parse(address)
	if err != nil {
		return err
	}
	password, _ := admin.User.Password()
	salt := []byte(rand.Text())
	salted, err := pbkdf2.Key(sha256.New, password, salt, 1, sha256.Size)
	if err != nil {
		return err
	}
	keyFor := func(purpose string) []byte {
		mac := hmac.New(sha256.New, salted)
		mac.Write([]byte(purpose))
		return mac.Sum(nil)
	}
	stored, encode := sha256.Sum256(keyFor("Client Key")), base64.StdEncoding.EncodeToString
	conn, err := pgx.Connect(ctx, address)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close(ctx) }()
	_, err = conn.Exec(ctx, fmt.Sprintf(`ALTER ROLE CURRENT_USER PASSWORD 'SCRAM-SHA-256$1:%s$%s:%s'`,
		encode(salt), encode(stored[:]), encode(keyFor("Server Key"))))
	return err
}
