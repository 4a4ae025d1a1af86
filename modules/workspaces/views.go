package workspaces

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/wire"
)

type workspaceView struct {
	ID        uuid.UUID `json:"id"`
	Name      string    `json:"name"`
	Role      Role      `json:"role"`
	CreatedAt wire.Time `json:"createdAt"`
}

func showWorkspace(w Workspace, role Role) workspaceView {
	return workspaceView{ID: w.ID, Name: w.Name, Role: role, CreatedAt: wire.Time{Time: w.CreatedAt}}
}

func showPlace(p place) workspaceView { return showWorkspace(p.Workspace, p.Role) }

type personView struct {
	UserID   uuid.UUID   `json:"userId"`
	Email    input.Email `json:"email"`
	Name     *string     `json:"name"`
	Role     Role        `json:"role"`
	JoinedAt wire.Time   `json:"joinedAt"`
}

func showPerson(p person) personView {
	return personView{
		UserID: p.UserID, Email: p.account.Email, Name: wire.OptionalText(p.account.Name),
		Role: p.Role, JoinedAt: wire.Time{Time: p.joinedAt},
	}
}

type invitationView struct {
	ID        uuid.UUID   `json:"id"`
	Email     input.Email `json:"email"`
	Role      Role        `json:"role"`
	ExpiresAt wire.Time   `json:"expiresAt"`
	URL       *string     `json:"url"`
}

func showInvitation(i Invitation) invitationView {
	return invitationView{ID: i.ID, Email: i.Email, Role: i.Role, ExpiresAt: wire.Time{Time: i.ExpiresAt}}
}

type offerView struct {
	Workspace struct {
		ID   uuid.UUID `json:"id"`
		Name string    `json:"name"`
	} `json:"workspace"`
	Email input.Email `json:"email"`
	Role  Role        `json:"role"`
}

func showOffer(o offer) offerView {
	view := offerView{Email: o.Email, Role: o.Role}
	view.Workspace.ID, view.Workspace.Name = o.workspace.ID, o.workspace.Name
	return view
}

type exportView struct {
	workspaceView
	JoinedAt wire.Time `json:"joinedAt"`
}

// exportPart has the account's own memberships, and nothing of the other members.
func exportPart(s *Service) export.Part {
	return export.Value("workspaces", func(ctx context.Context, account uuid.UUID) ([]exportView, error) {
		places, err := s.placesOf(ctx, account)
		return wire.Each(places, func(p place) exportView {
			return exportView{workspaceView: showPlace(p), JoinedAt: wire.Time{Time: p.joinedAt}}
		}), err
	})
}
