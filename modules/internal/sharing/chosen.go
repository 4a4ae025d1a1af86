package sharing

import (
	"context"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/token"
)

const (
	// ChosenField lists the workspaces that a token with named scopes may reach.
	ChosenField = "workspaceIds"
	// maxChosen keeps their ids within the 4 KiB that a proxy allows for the headers of /auth/check.
	maxChosen = 50
)

// Place is a workspace as one of its members has it.
type Place struct {
	ID   uuid.UUID `json:"id"`
	Name string    `json:"name"`
	Role string    `json:"role"`
}

// ReachedBy is empty, and never nil, in a program that has no workspaces.
func (o Optional) ReachedBy(ctx context.Context, caller token.Identity) ([]Place, error) {
	if o.Workspaces == nil {
		return []Place{}, nil
	}
	return o.Workspaces.ReachedBy(ctx, caller)
}

// ReadChosen reads [ChosenField], which may be missing. It drops repeats, and is never nil.
func ReadChosen(form *input.Form) []uuid.UUID {
	return ParseChosen(form, form.List(ChosenField))
}

// ParseChosen is [ReadChosen] for ids that were not given in the form, which still gets their problems.
func ParseChosen(form *input.Form, given []string) []uuid.UUID {
	ids := []uuid.UUID{}
	if len(given) > maxChosen {
		form.Reject(ChosenField, fault.TooLong, fmt.Sprintf("must number at most %d", maxChosen))
		return ids
	}
	for _, item := range given {
		switch id := input.Strings(map[string]string{ChosenField: item}).UUID(ChosenField); {
		case id == uuid.Nil:
			form.Reject(ChosenField, fault.BadValue, "must each be a UUID")
		case !slices.Contains(ids, id):
			ids = append(ids, id)
		}
	}
	return ids
}

// CheckChosen refuses a workspace that the account is not in. It takes no lock, since each use of the token checks the role again.
func (o Optional) CheckChosen(ctx context.Context, account uuid.UUID, ids []uuid.UUID) error {
	if len(ids) == 0 {
		return nil
	}
	places, err := o.ReachedBy(ctx, token.Identity{UserID: account})
	if err != nil {
		return err
	}
	for _, id := range ids {
		if !slices.ContainsFunc(places, func(p Place) bool { return p.ID == id }) {
			return fault.Field(ChosenField, fault.BadValue, "must each be a workspace that you are in, and "+id.String()+" is not")
		}
	}
	return nil
}
