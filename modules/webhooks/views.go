package webhooks

import (
	"context"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/wire"
)

type view struct {
	ID             uuid.UUID `json:"id"`
	URL            string    `json:"url"`
	Events         []string  `json:"events"`
	Enabled        bool      `json:"enabled"`
	DisabledReason *string   `json:"disabledReason"`
	CreatedAt      wire.Time `json:"createdAt"`
	Secret         string    `json:"secret,omitempty"`
}

func show(w webhook) view {
	return view{
		ID: w.id, URL: w.url, Events: w.events, Enabled: w.off == "",
		DisabledReason: wire.OptionalText(string(w.off)), CreatedAt: wire.Time{Time: w.createdAt},
	}
}

type attemptView struct {
	ID        uuid.UUID `json:"id"`
	Type      string    `json:"type"`
	Succeeded bool      `json:"succeeded"`
	Status    *int      `json:"status"`
	Error     *string   `json:"error"`
	CreatedAt wire.Time `json:"createdAt"`
}

func showAttempt(a attempt) attemptView {
	shown := attemptView{
		ID: a.id, Type: a.event, Succeeded: a.succeeded(), Error: wire.OptionalText(string(a.failure)), CreatedAt: wire.Time{Time: a.at},
	}
	if a.status != 0 {
		shown.Status = &a.status
	}
	return shown
}

// exportPart has the account's own webhooks, and none that it has set for another owner.
func exportPart(s *service) export.Part {
	return export.Value("webhooks", func(ctx context.Context, account uuid.UUID) ([]view, error) {
		all, err := store{s.db}.list(ctx, owner{scope: Account, id: account})
		return wire.Each(all, show), err
	})
}

// offer is what the Account page can offer.
type offer struct {
	HasKey, HasWorkspaces bool
	Events                catalog
}

func (s *service) offer() offer {
	return offer{HasKey: s.secrets.ready() == nil, HasWorkspaces: s.shared.Workspaces != nil, Events: s.catalog}
}
