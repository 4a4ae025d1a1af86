package tasks

import (
	"fmt"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
)

func (h handler) move(c *fiber.Ctx, from sharing.Owner) error {
	ctx := c.UserContext()
	m, err := readMove(server.Body(c), from, server.Caller(c).UserID)
	if err != nil {
		return err
	}
	if m.listID != uuid.Nil {
		if err := h.shared.Check(ctx, from, sharing.Manage); err != nil {
			return err
		}
	}
	if m.to.IsWorkspace() && (h.shared.Workspaces == nil || !server.Caller(c).Reaches(m.to.ID)) {
		return errNoWorkspace
	}
	if err := h.shared.Check(ctx, m.to, sharing.Write); err != nil {
		return err
	}
	if !from.IsWorkspace() {
		server.ShareWith(ctx, m.to.ID)
	}
	moved, err := h.service.move(ctx, m)
	if err != nil {
		return err
	}
	return server.Data(c, struct {
		Moved int `json:"moved"`
	}{moved})
}

func readMove(body *input.Form, from sharing.Owner, caller uuid.UUID) (move, error) {
	const destination = "toWorkspaceId"
	f := fields{body}
	m := move{from: from, to: sharing.Owner{ID: caller}, ids: f.ids("ids"), listID: f.optionalID("listId")}
	if workspace := f.optionalID(destination); workspace != uuid.Nil {
		m.to = sharing.Owner{ID: workspace, Member: caller}
	}
	if !body.Has(destination) { // A slip in its name must not take a workspace's tasks for oneself.
		body.Reject(destination, fault.Missing, "is required. It is null for your own tasks")
	} else if m.to == m.from {
		body.Reject(destination, fault.BadValue, "is where the tasks are already")
	}
	if (len(m.ids) == 0) == (m.listID == uuid.Nil) {
		body.Reject("ids", fault.BadValue, "or listId is required, and not both")
	}
	return m, body.Err()
}

func (f fields) ids(name string) (ids []uuid.UUID) {
	given := f.List(name)
	if len(given) > maxBatch {
		f.Reject(name, fault.TooLong, fmt.Sprintf("must number at most %d", maxBatch))
		return nil
	}
	for _, item := range given {
		id := input.Strings(map[string]string{name: item}).UUID(name)
		if ids = append(ids, id); id == uuid.Nil {
			f.Reject(name, fault.BadValue, "must each be a UUID")
		}
	}
	return ids
}
