package mcp

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/gofiber/fiber/v2"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/server"
	"github.com/errand-dev/errand/platform/token"
)

var (
	errOrigin   = fault.ErrForbidden.Saying("Pages of this origin may not call: add it to CORS_ORIGINS")
	errOtherUse = fault.ErrUnauthorized.Saying("This needs an API token, or an OAuth token whose resource is this URL")
)

type handler struct {
	protocol  http.Handler
	ownOrigin string
	// challenge tells a client where to get a token.
	challenge string
}

// withOAuth has a nil Issuer if that module is off.
type withOAuth struct {
	fx.In
	Issuer *scope.Issuer `optional:"true"`
}

func routes(cfg config.Config, box *toolbox, oauth withOAuth) server.Table {
	h := handler{
		ownOrigin: cfg.PublicURL.Scheme + "://" + cfg.PublicURL.Host, challenge: "Bearer",
		protocol: sdk.NewStreamableHTTPHandler(func(*http.Request) *sdk.Server { return box.server },
			&sdk.StreamableHTTPOptions{Stateless: true, JSONResponse: true}),
	}
	if oauth.Issuer != nil {
		h.challenge = fmt.Sprintf("Bearer resource_metadata=%q, scope=%q", cfg.PublicURL.String()+scope.MetadataRoot+path, strings.Join(box.scopes, " "))
	}
	return server.Table{Errors: h.writeError, Routes: []server.Route{server.Post(path, server.SignedIn, h.serve).WithScope(scope.Any)}}
}

// writeError refuses a foreign page for its origin, whatever else is wrong with its request.
func (h handler) writeError(c *fiber.Ctx, failure *fault.Error) error {
	switch {
	case h.isForeign(c):
		c.Status(fiber.StatusForbidden).Response().Header.Del(fiber.HeaderWWWAuthenticate)
		failure = errOrigin
	case failure.Kind == fault.Unauthenticated:
		c.Set(fiber.HeaderWWWAuthenticate, h.challenge)
	}
	return server.NativeErrors(c, failure)
}

// isForeign goes by the server's CORS, which has by now answered an origin that it allows.
func (h handler) isForeign(c *fiber.Ctx) bool {
	origin := c.Get(fiber.HeaderOrigin)
	return origin != "" && origin != h.ownOrigin && c.GetRespHeader(fiber.HeaderAccessControlAllowOrigin) == ""
}

func (h handler) serve(c *fiber.Ctx) error {
	caller := server.Caller(c)
	switch {
	case h.isForeign(c):
		return errOrigin
	case caller.Scope == "", caller.Limit != nil && caller.Limit.Resource == scope.API:
		return errOtherUse
	}
	message, err := readMessage(c)
	if err != nil {
		return err
	}
	// Fiber's adaptor would lose this context, which has the caller's turn and the actor for hooks.
	ctx := context.WithValue(c.UserContext(), callerKey{}, caller)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, path, bytes.NewReader(message))
	if err != nil {
		return err
	}
	for name, value := range c.Request().Header.All() {
		if strings.HasPrefix(strings.ToLower(string(name)), "mcp-") {
			request.Header.Add(string(name), string(value))
		}
	}
	// The answer is always JSON, so it does not matter what a client says of these.
	request.Header.Set("Content-Type", fiber.MIMEApplicationJSON)
	request.Header.Set("Accept", "application/json, text/event-stream")
	if err := server.Pace(ctx); err != nil {
		return err
	}
	written := answer{header: http.Header{}, status: http.StatusOK}
	h.protocol.ServeHTTP(&written, request)
	c.Set(fiber.HeaderContentType, written.header.Get("Content-Type"))
	return c.Status(written.status).Send(written.body.Bytes())
}

type callerKey struct{}

// callerOf is how the caller gets through the library.
func callerOf(ctx context.Context) token.Identity { return ctx.Value(callerKey{}).(token.Identity) }

// answer is what the library writes.
type answer struct {
	header http.Header
	status int
	body   bytes.Buffer
}

func (a *answer) Header() http.Header            { return a.header }
func (a *answer) WriteHeader(status int)         { a.status = status }
func (a *answer) Write(data []byte) (int, error) { return a.body.Write(data) }
