package e2e

import (
	"context"
	"io"
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/sdk"
)

// withLongList is an account whose tasks are more than a connection buffers.
func withLongList(t *testing.T, s *rig.Server, email string) rig.Account {
	const tasks = 1000
	account := s.SignUp(email)
	s.DB.FillTasks(t, account.ID, tasks)
	s.DB.Must(t, `UPDATE tasks SET description = repeat('x', $2) WHERE user_id = $1`, account.ID, 2*beyondBuffers/tasks)
	return account
}

func TestEveryStreamedAnswerIsCutOnceItsTokenHasEnded(t *testing.T) {
	s := start(t)
	ann := withLongList(t, s, annEmail)
	stolen, script := s.SignIn(annEmail).Bearer(), rig.Bearer(apiToken(t, ann, sdk.ScopeRead).Token)
	answers := map[string]io.Reader{"with an API token": ask(t, s.API, "GET /tasks?sort=createdAt", "", script).begun()}
	for _, path := range []string{"/tasks?sort=createdAt", "/api/tasks", "/users/me/export", "/tasks/export?format=csv"} {
		answers[path] = ask(t, s.API, "GET "+path, "", stolen).begun()
	}
	kept := ask(t, s.API, "GET /tasks?sort=createdAt", "", ann.Bearer()).begun()

	require.NoError(t, ann.Auth.ChangePassword(t.Context(), rig.Password, "a new password"))
	add(t, ann, sdk.NewTask{Title: "made afterwards"})
	for name, answer := range answers {
		got, err := io.ReadAll(answer)
		require.ErrorIs(t, err, io.ErrUnexpectedEOF, name)
		assert.Less(t, len(got), beyondBuffers, name)
	}
	whole, err := io.ReadAll(kept)
	require.NoError(t, err)
	assert.Contains(t, string(whole[len(whole)-1000:]), "made afterwards")
}

func TestAnExportIsCutOffIfItsAccountIsDeleted(t *testing.T) {
	s := start(t)
	ann := withLongList(t, s, annEmail)
	file := ask(t, s.API, "GET /tasks/export?format=csv", "", ann.Bearer()).begun()
	s.DB.Must(t, `DELETE FROM users`) // So no replica hears that a token has ended.
	_, err := io.Copy(io.Discard, file)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestAModulesDownloadDoesNotEndWholeAfterADeletionThatItsReplicaHasNotHeardOf(t *testing.T) {
	t.Parallel()
	rowsRunOut := make(chan struct{})
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{outside(server.NewTable(server.Get("/file", server.SignedIn, func(c *fiber.Ctx) error {
		return server.Download(c, "rows.txt", "text/plain", func(_ context.Context, w io.Writer) error {
			_, err := io.WriteString(w, letters(100_000))
			select {
			case <-rowsRunOut:
			case <-t.Context().Done():
			}
			return err
		})
	})))}})
	file := ask(t, s.API, "GET /file", "", s.SignUp(annEmail).Bearer()).begun()
	// A poll passes over a row with so old a transaction, as it does one that commits after it.
	s.DB.Must(t, `INSERT INTO revocations (session_id, expires_at, xid) SELECT id, now() + interval '1 day', '3' FROM auth_sessions`)
	close(rowsRunOut)
	_, err := io.Copy(io.Discard, file)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestAnAdministratorsRouteNeedsTheScopeAdminWhoeverMadeTheToken(t *testing.T) {
	t.Parallel()
	var owner uuid.UUID
	kind := server.TokenKind{Prefix: "own_", Read: func(_ context.Context, secret string) (token.Identity, time.Time, error) {
		scope := token.Scope(secret[len("own_"):])
		return token.Identity{UserID: owner, SessionID: token.NewScopedID(), Role: token.RoleAdmin, Scope: scope, ExpiresAt: token.Never}, token.Never, nil
	}}
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{module.New("own", module.Contribute[server.TokenKind](func() server.TokenKind { return kind }))}})
	owner = uuid.MustParse(admin(t, s, annEmail).ID)
	for _, scope := range []string{"read", "write", "reports"} {
		s.Get("/admin/users", rig.Bearer("own_"+scope)).Fails(403, "FORBIDDEN")
		s.Get("/tasks", rig.Bearer("own_"+scope)).Is(200)
	}
	s.Get("/admin/users", rig.Bearer("own_admin")).Is(200)
}
