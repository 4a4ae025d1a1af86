// Package e2e drives the production fx graph through the SDK, and through raw
// HTTP where the exact form on the wire matters.
package e2e

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/sdk"
)

func TestMain(m *testing.M) { rig.Main(m) }

const (
	annEmail = "ann@example.com"
	bobEmail = "bob@example.com"
	noSuchID = "00000000-0000-4000-8000-000000000000"
)

// start runs a test in parallel with the others, on a server of its own.
func start(t *testing.T, env ...rig.Env) *rig.Server {
	t.Helper()
	t.Parallel()
	return rig.Start(t, append(env, nil)[0])
}

// startTimed is start for a test that would otherwise wait out a long time limit.
func startTimed(t *testing.T, change func(*timing.Limits)) *rig.Server {
	t.Helper()
	t.Parallel()
	return rig.Boot(t, rig.Setup{Timing: change})
}

func login(email, password string) rig.Object {
	return rig.Object{"email": email, "password": password}
}

func letters(n int) string { return strings.Repeat("a", n) }

func add(t testing.TB, account rig.Account, task sdk.NewTask) sdk.Task {
	t.Helper()
	created, err := account.Tasks.Create(t.Context(), task)
	require.NoError(t, err)
	return created
}

func titles(t *testing.T, account rig.Account, query sdk.TaskQuery) []string {
	t.Helper()
	tasks, err := account.Tasks.List(t.Context(), query)
	require.NoError(t, err)
	list := []string{}
	for _, task := range tasks {
		list = append(list, task.Title)
	}
	return list
}

func payloadOf(t *testing.T, token string) gjson.Result {
	t.Helper()
	parts := strings.Split(token, ".")
	require.Len(t, parts, 3)
	payload, err := base64.RawURLEncoding.DecodeString(parts[1])
	require.NoError(t, err)
	return gjson.ParseBytes(payload)
}

// admin signs up an administrator.
func admin(t *testing.T, s *rig.Server, email string) rig.Account {
	t.Helper()
	s.SignUp(email)
	s.DB.Must(t, `UPDATE users SET role = 'admin' WHERE email = $1`, email)
	return s.SignIn(email)
}

// resetToken asks for a reset link and reads it.
func resetToken(t *testing.T, s *rig.Server, email string) string {
	t.Helper()
	require.NoError(t, s.Client().Auth.ForgotPassword(t.Context(), email))
	return s.Mail.Take(email, "Reset").Token()
}
