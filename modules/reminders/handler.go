package reminders

import (
	"context"
	"crypto/ecdh"
	"encoding/base64"
	"errors"
	"strings"

	"github.com/gofiber/fiber/v2"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

type handler struct {
	db            *database.DB
	devices       *devices
	unsubscribing *unsubscribing
}

func routes(db *database.DB, devices *devices, unsubscribing *unsubscribing) server.Table {
	h := handler{db: db, devices: devices, unsubscribing: unsubscribing}
	return server.NewTable(
		server.Get("/push/key", server.Public, h.key),
		server.Post("/push/subscriptions", server.Session, h.subscribe),
		server.Get("/push/subscriptions", server.Session, h.list),
		server.Delete("/push/subscriptions/:id", server.Session, h.delete),
		server.Get("/users/me/notifications", server.SignedIn, h.choices),
		server.Patch("/users/me/notifications", server.SignedIn, h.choose),
		server.Post(unsubscribePath, server.Public, h.unsubscribe),
	)
}

func (h handler) key(c *fiber.Ctx) error {
	key, err := h.devices.key(c.UserContext())
	if err != nil {
		return err
	}
	return server.Data(c, struct {
		Key string `json:"key"`
	}{key.public})
}

func (h handler) subscribe(c *fiber.Ctx) error {
	body, caller := server.Body(c), server.Caller(c)
	given := device{
		endpoint: h.devices.client.ReadURL(body, "endpoint"), session: caller.SessionID,
		userAgent: text.Clip(c.Get(fiber.HeaderUserAgent), 1024),
	}
	keys := body.Object("keys")
	given.p256dh, given.auth = readBase64(keys, "p256dh"), readBase64(keys, "auth")
	if _, err := ecdh.P256().NewPublicKey(given.p256dh); err != nil {
		keys.Reject("p256dh", fault.BadValue, "must be an uncompressed point of P-256, in base64url")
	}
	if len(given.auth) != 16 {
		keys.Reject("auth", fault.BadValue, "must be 16 bytes, in base64url")
	}
	if err := body.Err(); err != nil {
		return err
	}
	added, err := h.devices.add(c.UserContext(), caller.UserID, given)
	if err != nil {
		return err
	}
	return server.Data(c.Status(fiber.StatusCreated), show(added, caller.SessionID))
}

var toBase64URL = strings.NewReplacer("+", "-", "/", "_", "=", "")

// readBase64 takes either alphabet, with or without padding. It is nil for anything else.
func readBase64(form *input.Form, name string) []byte {
	decoded, err := base64.RawURLEncoding.DecodeString(toBase64URL.Replace(form.Text(name, input.Length{Min: 1, Max: 200})))
	if err != nil {
		return nil
	}
	return decoded
}

func (h handler) list(c *fiber.Ctx) error {
	caller := server.Caller(c)
	all, err := h.devices.list(c.UserContext(), caller.UserID)
	if err != nil {
		return err
	}
	return server.Data(c, wire.Each(all, func(d device) view { return show(d, caller.SessionID) }))
}

func (h handler) delete(c *fiber.Ctx) error {
	id, err := server.PathID(c)
	if err != nil {
		return err
	}
	return server.NoContent(c, h.devices.delete(c.UserContext(), server.Caller(c).UserID, id))
}

func (h handler) choices(c *fiber.Ctx) error {
	r, err := recipientFor(c.UserContext(), h.db, server.Caller(c).UserID)
	if err != nil {
		return err
	}
	return server.Data(c, r.choices)
}

func (h handler) choose(c *fiber.Ctx) error {
	body := server.Body(c)
	body.RequireAny("reminders", "assignments")
	reminders, assignments := input.IfPresent(body, "reminders", body.Bool), input.IfPresent(body, "assignments", body.Bool)
	if err := body.Err(); err != nil {
		return err
	}
	chosen, err := choose(c.UserContext(), h.db, server.Caller(c).UserID, reminders.Ptr(), assignments.Ptr())
	if err != nil {
		return err
	}
	return server.Data(c, chosen)
}

// unsubscribe reads no body: RFC 8058 has mail programs send a form that says nothing more.
func (h handler) unsubscribe(c *fiber.Ctx) error {
	query := server.Query(c)
	token := query.Text("token", input.Length{Min: 1, Max: 200})
	if err := query.Err(); err != nil {
		return err
	}
	account, topic, err := h.unsubscribing.read(token)
	if err != nil {
		return err
	}
	reminders, assignments := new(false), (*bool)(nil)
	if topic == assigning {
		reminders, assignments = assignments, reminders
	}
	if _, err := choose(c.UserContext(), h.db, account, reminders, assignments); err != nil && !errors.Is(err, users.ErrNotFound) {
		return err
	}
	return server.Data(c, struct {
		Topic string `json:"topic"`
	}{string(topic)})
}

// view leaves out the endpoint and the keys, with which a message could be sent.
type view struct {
	ID        uuid.UUID `json:"id"`
	UserAgent string    `json:"userAgent"`
	Current   bool      `json:"current"`
	CreatedAt wire.Time `json:"createdAt"`
}

func show(d device, session uuid.UUID) view {
	return view{ID: d.id, UserAgent: d.userAgent, Current: d.session == session, CreatedAt: wire.Time{Time: d.createdAt}}
}

func exportPart(db *database.DB, devices *devices) export.Part {
	type notifications struct {
		choices
		Subscriptions []view `json:"subscriptions"`
	}
	return export.Value("notifications", func(ctx context.Context, account uuid.UUID) (notifications, error) {
		r, err := recipientFor(ctx, db, account)
		if err != nil {
			return notifications{}, err
		}
		all, err := devices.list(ctx, account)
		return notifications{choices: r.choices, Subscriptions: wire.Each(all, func(d device) view { return show(d, uuid.Nil) })}, err
	})
}
