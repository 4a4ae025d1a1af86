package errandtest

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/workspaces"
	"github.com/errand-dev/errand/platform/database"
)

// Workspace is one that a test has made.
type Workspace struct {
	ID uuid.UUID
	// Path is where its routes begin, as in "/workspaces/42…".
	Path string

	server *Server
}

// NewWorkspace makes a workspace with an account as its owner. Hooks fire, and a refusal fails the test.
func (s *Server) NewWorkspace(owner Account, name string) Workspace {
	s.t.Helper()
	var made workspaces.Workspace
	s.changeWorkspaces(func(ctx context.Context, tx *database.Tx) (err error) {
		made, err = s.parts.Workspaces.Create(ctx, tx, owner.ID, name)
		return err
	})
	return Workspace{ID: made.ID, Path: "/workspaces/" + made.ID.String(), server: s}
}

// Add makes an account a member, with no invitation and no mail.
func (w Workspace) Add(account Account, role workspaces.Role) {
	w.server.t.Helper()
	w.server.changeWorkspaces(func(ctx context.Context, tx *database.Tx) error {
		return w.server.parts.Workspaces.Add(ctx, tx, w.ID, account.ID, role)
	})
}

// NewMember is [Server.NewUser] and [Workspace.Add].
func (w Workspace) NewMember(email string, role workspaces.Role) Account {
	w.server.t.Helper()
	account := w.server.NewUser(email)
	w.Add(account, role)
	return account
}

func (s *Server) changeWorkspaces(change func(context.Context, *database.Tx) error) {
	s.t.Helper()
	if s.parts.Workspaces == nil {
		s.t.Fatal("errandtest: a workspace needs Errand's module workspaces")
	}
	ctx := asCommand()
	check(s.t, s.DB.InTx(ctx, func(tx *database.Tx) error { return change(ctx, tx) }))
}
