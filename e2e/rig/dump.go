package rig

import (
	"io"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	tcexec "github.com/testcontainers/testcontainers-go/exec"
)

// Dump returns what pg_dump writes for the database.
func (db *Database) Dump(t testing.TB) string {
	t.Helper()
	return shell(t, "pg_dump "+db.toolAddress())
}

// RestoreTo copies the database into an empty one, the way that docs/operations.md does.
func (db *Database) RestoreTo(t testing.TB, empty *Database) {
	t.Helper()
	shell(t, "pg_dump --format=custom "+db.toolAddress()+" | pg_restore --exit-on-error --no-owner --dbname "+empty.toolAddress())
}

func (db *Database) toolAddress() string {
	if run.container != nil {
		return "postgres://postgres:postgres@127.0.0.1/" + db.name
	}
	return "'" + strings.ReplaceAll(db.DirectURL, "'", "%27") + "'"
}

// shell runs PostgreSQL's tools beside the server, where their version matches.
func shell(t testing.TB, script string) string {
	t.Helper()
	if run.container == nil {
		out, err := exec.CommandContext(t.Context(), "sh", "-c", `PATH="$0:$PATH"; `+script, run.binDir).CombinedOutput()
		require.NoError(t, err, "%s", out)
		return string(out)
	}
	code, output, err := run.container.Exec(t.Context(), []string{"sh", "-c", script}, tcexec.Multiplexed())
	require.NoError(t, err)
	out, err := io.ReadAll(output)
	require.NoError(t, err)
	require.Zero(t, code, "%s", out)
	return string(out)
}
