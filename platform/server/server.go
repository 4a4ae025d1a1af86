// Package server is the one Fiber app that all modules share, and what their
// handlers use to read a request and write an answer.
package server

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/valyala/fasthttp"

	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/internal/fair"
	"github.com/errand-dev/errand/platform/internal/socket"
	"github.com/errand-dev/errand/platform/internal/wiring"
	"github.com/errand-dev/errand/platform/metrics"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/ready"
	"github.com/errand-dev/errand/platform/token"
)

const (
	maxBody         = 1 << 20
	maxHeaders      = 32 << 10
	writeBuffer     = 32 << 10 // A page of 50 tasks leaves in one system call.
	shutdownTimeout = 15 * time.Second
)

// Server serves every module's routes.
type Server struct {
	cfg         config.Config
	log         *slog.Logger
	signer      *token.Signer
	revocations *token.Revocations
	readiness   *ready.Checker
	metrics     *metrics.Metrics
	hasher      *password.Hasher
	shares      *fair.Scheduler
	timing      timing.Limits
	appOrigin   string

	app        *fiber.App
	endpoints  []*endpoint
	uploads    []*endpoint
	tokenKinds []TokenKind
	notFound   *Asset
	// closing ends when the server stops, and event streams and parked connections with it.
	closing      context.Context
	closeStreams context.CancelFunc
	streams      sync.WaitGroup // fasthttp no longer counts these.
}

// New builds the app from the route tables.
func New(
	cfg config.Config, log *slog.Logger, tables []Table,
	signer *token.Signer, revocations *token.Revocations, hasher *password.Hasher,
	readiness *ready.Checker, metrics *metrics.Metrics, wired ...wiring.Server,
) (*Server, error) {
	parts := append(wired, wiring.Server{Shares: fair.NewScheduler(0, runtime.GOMAXPROCS(0)), Timing: timing.Standard()})[0]
	endpoints, lost, err := arrange(tables, log)
	if err != nil {
		return nil, err
	}
	if parts.Losses != nil {
		*parts.Losses = lost
	}
	s := &Server{
		cfg: cfg, log: log, signer: signer, revocations: revocations, readiness: readiness, metrics: metrics,
		hasher: hasher, shares: parts.Shares, timing: parts.Timing, endpoints: endpoints, appOrigin: originOf(cfg.AppURL),
	}
	for _, table := range tables {
		s.notFound = cmp.Or(table.NotFound, s.notFound)
	}
	s.closing, s.closeStreams = context.WithCancel(context.Background())
	s.app = fiber.New(fiber.Config{
		// Without this, a request's strings change when its buffer is reused.
		Immutable:                    true,
		StreamRequestBody:            true, // So that a large body can wait until its caller has room for it.
		BodyLimit:                    maxBody,
		ReadBufferSize:               maxHeaders,
		WriteBufferSize:              writeBuffer,
		ReadTimeout:                  s.timing.Read,
		WriteTimeout:                 s.timing.Write,
		IdleTimeout:                  socket.ParkAfter,
		DisablePreParseMultipartForm: true,
		DisableStartupMessage:        true,
		ErrorHandler:                 s.refuseUnread,
	})

	s.app.Server().ConnState = socket.NoteState
	s.app.Use(s.exchange)
	s.useCORS()
	for _, e := range endpoints {
		s.app.Add(e.Method, e.Path, s.guard(e))
		if e.upload {
			s.uploads = append(s.uploads, e)
		}
		if e.Method == fiber.MethodGet {
			s.app.Head(e.Path, s.guard(e))
		}
	}

	// Fiber answers a method that it does not know before any middleware, in plain text.
	route := s.app.Server().Handler
	s.app.Server().Handler = func(ctx *fasthttp.RequestCtx) {
		if !slices.Contains(fiber.DefaultMethods, string(ctx.Method())) {
			ctx.Request.Header.SetMethod(fiber.MethodTrace)
		}
		route(ctx)
	}
	return s, nil
}

// Routes lists what is served.
func (s *Server) Routes() []Route {
	routes := make([]Route, len(s.endpoints))
	for i, e := range s.endpoints {
		routes[i] = e.Route
	}
	return routes
}

// Listen opens the socket to serve on.
type Listen func(context.Context) (net.Listener, error)

// ListenOnPort listens on HOST and PORT.
func ListenOnPort(cfg config.Config) Listen {
	return func(ctx context.Context) (net.Listener, error) {
		listener, err := new(net.ListenConfig).Listen(ctx, "tcp", cfg.Addr())
		if err != nil {
			return nil, fmt.Errorf("cannot listen on HOST and PORT: %w", err)
		}
		return listener, nil
	}
}

// Start serves in the background. failed is called if that ends before Stop.
func (s *Server) Start(ctx context.Context, listen Listen, failed func()) error {
	plain, err := listen(ctx)
	if err != nil {
		return err
	}
	sockets := &socket.Server{HTTP: s.app.Server(), Timing: s.timing, Closing: s.closing}
	if s.cfg.TLSCertFile != "" {
		sockets.TLS, err = socket.StartTLS(s.closing, s.cfg.TLSCertFile, s.cfg.TLSKeyFile, s.timing.CertificateCheck, s.log)
		if err != nil {
			_ = plain.Close()
			return err
		}
	}
	listener, accepting := sockets.Listen(plain)
	go func() {
		if err := s.app.Listener(listener); err != nil {
			s.log.Error("the listener failed", "error", err)
			failed()
		}
	}()
	<-accepting // Until then, fasthttp would take a shutdown for nothing to do.
	s.log.InfoContext(ctx, "listening", "addr", listener.Addr().String())
	return nil
}

// Stop reports not ready for SHUTDOWN_DELAY_SECONDS while it still serves, then
// closes the listener and the event streams, and waits for requests in progress.
func (s *Server) Stop(ctx context.Context) error {
	s.readiness.Drain()
	select {
	case <-time.After(s.cfg.ShutdownDelay):
	case <-ctx.Done():
	}
	s.closeStreams()
	ctx, cancel := context.WithTimeout(ctx, shutdownTimeout)
	defer cancel()
	err := s.app.ShutdownWithContext(ctx)
	if err == nil {
		err = s.awaitStreams(ctx)
	}
	if err != nil {
		s.log.WarnContext(ctx, "stopping with requests still open", "error", err)
	}
	return nil
}

func (s *Server) awaitStreams(ctx context.Context) error {
	ended := make(chan struct{})
	go func() {
		s.streams.Wait()
		close(ended)
	}()
	select {
	case <-ended:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
