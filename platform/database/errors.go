package database

import (
	"context"
	"errors"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/errand-dev/errand/platform/fault"
)

var (
	errAway = fault.ErrUnavailable.Saying("The database is unavailable")
	errSlow = fault.ErrUnavailable.Saying("The database did not answer within " + QueryTimeout.String())
)

// Classify turns an error that trying again may cure into [fault.ErrUnavailable].
func Classify(err error) error {
	switch {
	case !isOutage(err):
		return err
	case errors.Is(err, context.DeadlineExceeded) && !has[*pgconn.ConnectError](err):
		return errSlow.Because(err)
	default:
		return errAway.Because(err)
	}
}

// The SQLSTATE prefixes that speak of the server's state and not of the statement.
var outageStates = []string{
	"08",    // connection exception
	"25006", // a write reached a standby
	"25P03", // idle in a transaction for too long
	"40",    // deadlock or serialization failure
	"53",    // out of connections, memory or disk
	"55P03", // lock timeout
	"57",    // shutting down, starting up, or cancelled
	"58",    // I/O error
}

func isOutage(err error) bool {
	if err == nil {
		return false
	}
	if has[*pgconn.ConnectError](err) {
		return true
	}
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return lostAWorker(pgErr) || slices.ContainsFunc(outageStates, func(state string) bool { return strings.HasPrefix(pgErr.Code, state) })
	}
	return has[net.Error](err) || errors.Is(err, context.Canceled) || errors.Is(err, pgconn.ErrConnClosed) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func isSerializationFailure(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == "40001"
}

// rolledBack reports whether the server itself refused a statement or a commit. A pooler's lost connection says nothing of that.
func rolledBack(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.SeverityUnlocalized == "ERROR" && !strings.HasPrefix(pgErr.Code, "08")
}

func has[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// Violates reports whether err is a violation of the named constraint.
func Violates(err error, constraint string) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.ConstraintName == constraint
}
