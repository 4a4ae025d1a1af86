package oauth

import (
	"github.com/google/uuid"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/wire"
)

type clientView struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	ByOperator bool   `json:"byOperator"`
}

// accessView is what a request and a grant have in common.
type accessView struct {
	Client      clientView    `json:"client"`
	RedirectURI *string       `json:"redirectUri"`
	Scopes      []scope.Named `json:"scopes"`
	Resource    string        `json:"resource"`
}

type requestView struct {
	accessView
	UserCode          *string         `json:"userCode"`
	Workspaces        []sharing.Place `json:"workspaces"`
	NeedsConfirmation bool            `json:"needsConfirmation"`
}

type grantView struct {
	ID uuid.UUID `json:"id"`
	accessView
	WorkspaceIDs []uuid.UUID `json:"workspaceIds"`
	CreatedAt    wire.Time   `json:"createdAt"`
	LastUsedAt   *wire.Time  `json:"lastUsedAt"`
}

func (i *issuer) showAccess(a app, asked ask, redirectURI string) accessView {
	return accessView{
		Client: clientView{ID: a.id, Name: a.name, ByOperator: a.byOperator}, RedirectURI: wire.OptionalText(redirectURI),
		Scopes: wire.Each(asked.scopes, i.showScope), Resource: i.addressOf(asked.resource),
	}
}

// showScope still shows one that only another replica declares, so that no one approves it unseen.
func (i *issuer) showScope(name string) scope.Named {
	return append(i.scopes.Among([]string{name}), scope.Named{Name: name, Description: name})[0]
}

func (i *issuer) showGrant(g grant) grantView {
	return grantView{
		ID: g.id, accessView: i.showAccess(g.app, g.ask, g.redirectURI), WorkspaceIDs: g.workspaceIDs,
		CreatedAt: wire.Time{Time: g.createdAt}, LastUsedAt: wire.OptionalTime(g.lastUsedAt),
	}
}
