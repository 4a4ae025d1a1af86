package webhooks

import (
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/sharing"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

type handler struct{ service *service }

type managing func(*fiber.Ctx, manager) error

func routes(service *service) server.Table {
	h := handler{service}
	all := slices.Concat(
		h.under("", server.Session, func(next managing) fiber.Handler {
			return func(c *fiber.Ctx) error { return next(c, managerOf(c, Account, server.Caller(c).UserID)) }
		}),
		h.under("/admin", server.AdminSession, func(next managing) fiber.Handler {
			return func(c *fiber.Ctx) error { return next(c, managerOf(c, Server, uuid.Nil)) }
		}),
	)
	if shared := service.shared.Workspaces; shared != nil {
		all = append(all, h.under(sharing.Prefix, server.Session, func(next managing) fiber.Handler {
			return shared.Require(sharing.Manage, func(c *fiber.Ctx, id uuid.UUID) error { return next(c, managerOf(c, Workspace, id)) })
		})...)
	}
	return server.NewTable(all...)
}

// under is the routes of one scope.
func (h handler) under(prefix string, access server.Access, guard func(managing) fiber.Handler) []server.Route {
	return []server.Route{
		server.Post(prefix+"/webhooks", access, guard(h.create)),
		server.Get(prefix+"/webhooks", access, guard(h.list)),
		server.Get(prefix+"/webhooks/:id", access, guard(h.found(h.get))),
		server.Patch(prefix+"/webhooks/:id", access, guard(h.found(h.update))),
		server.Delete(prefix+"/webhooks/:id", access, guard(h.found(h.delete))),
		server.Get(prefix+"/webhooks/:id/deliveries", access, guard(h.found(h.deliveries))),
		server.Post(prefix+"/webhooks/:id/test", access, guard(h.found(h.test))),
	}
}

func managerOf(c *fiber.Ctx, scope Scope, id uuid.UUID) manager {
	return manager{owner: owner{scope: scope, id: id}, account: server.Caller(c).UserID}
}

// found passes on the webhook that the path names.
func (h handler) found(next func(*fiber.Ctx, manager, webhook) error) managing {
	return func(c *fiber.Ctx, by manager) error {
		id, err := server.PathID(c)
		if err != nil {
			return err
		}
		w, err := store{h.service.db}.get(c.UserContext(), by.owner, id)
		if err != nil {
			return err
		}
		return next(c, by, w)
	}
}

func (h handler) create(c *fiber.Ctx, by manager) error {
	if err := h.service.secrets.ready(); err != nil {
		return err
	}
	body := server.Body(c)
	url, events := h.service.client.ReadURL(body, "url"), readEvents(body, "events", h.service.catalog[by.scope])
	proof, err := h.service.users.ConfirmRequest(c, body)
	if err != nil {
		return err
	}
	by.proof = &proof
	made, secret, err := h.service.create(c.UserContext(), by, url, events)
	if err != nil {
		return err
	}
	shown := show(made)
	shown.Secret = secret
	return server.Data(c.Status(fiber.StatusCreated), shown)
}

// readEvents drops repeats, and takes any case.
func readEvents(form *input.Form, name string, known []string) (events []string) {
	choices := strings.Join(known, ", ")
	for _, given := range form.List(name) {
		event := strings.ToLower(text.Trim(given))
		if !slices.Contains(known, event) {
			form.Reject(name, fault.BadValue, "must each be one of: "+choices)
			return nil
		}
		if !slices.Contains(events, event) {
			events = append(events, event)
		}
	}
	if len(events) == 0 {
		form.Reject(name, fault.Missing, "must have at least one of: "+choices)
	}
	return events
}

func (h handler) list(c *fiber.Ctx, by manager) error {
	all, err := store{h.service.db}.list(c.UserContext(), by.owner)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(all, show))
}

func (handler) get(c *fiber.Ctx, _ manager, w webhook) error { return server.Data(c, show(w)) }

func (h handler) update(c *fiber.Ctx, by manager, w webhook) error {
	body := server.Body(c)
	body.RequireAny("url", "events", "enabled")
	p := patch{
		url:     input.IfPresent(body, "url", func(name string) string { return h.service.client.ReadURL(body, name) }),
		events:  input.IfPresent(body, "events", func(name string) []string { return readEvents(body, name, h.service.catalog[by.scope]) }),
		enabled: input.IfPresent(body, "enabled", body.Bool),
	}
	if p.needsProof(w) {
		proof, err := h.service.users.ConfirmRequest(c, body)
		if err != nil {
			return err
		}
		by.proof = &proof
	} else if err := body.Err(); err != nil {
		return err
	}
	changed, err := h.service.update(c.UserContext(), by, w.id, p)
	if err != nil {
		return err
	}
	return server.Data(c, show(changed))
}

func (h handler) delete(c *fiber.Ctx, by manager, w webhook) error {
	return server.NoContent(c, h.service.delete(c.UserContext(), by, w.id))
}

func (h handler) deliveries(c *fiber.Ctx, _ manager, w webhook) error {
	all, err := store{h.service.db}.attempts(c.UserContext(), w.id)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(all, showAttempt))
}

func (h handler) test(c *fiber.Ctx, by manager, w webhook) error {
	message, err := h.service.test(c.UserContext(), by, w.id)
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusAccepted), reference{ID: message})
}
