package mcp

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/metrics"
)

// toolbox is one server with every tool. Each caller sees the part of it that their token allows.
type toolbox struct {
	log             *slog.Logger
	calls, failures *prometheus.CounterVec
	server          *sdk.Server
	tools           map[string]Tool
	inputs          map[string]*jsonschema.Schema
	// scopes is those that the tools name.
	scopes []string
}

func newToolbox(cfg config.Config, log *slog.Logger, metrics *metrics.Metrics, declared scope.Declared, all []contribution) (*toolbox, error) {
	box := &toolbox{
		log: log, tools: map[string]Tool{}, inputs: map[string]*jsonschema.Schema{},
		calls:    metrics.Counters("errand_mcp_calls_total", "Calls that reached a tool.", "tool"),
		failures: metrics.Counters("errand_mcp_errors_total", "Those that the tool refused, or that failed.", "tool"),
		server: sdk.NewServer(&sdk.Implementation{Name: cfg.AppName, Version: "1"}, &sdk.ServerOptions{
			// With no list that changes, the server holds no request open to tell of that.
			Capabilities: &sdk.ServerCapabilities{Tools: &sdk.ToolCapabilities{}},
			SetCacheable: func(_ context.Context, _ sdk.Request, c *sdk.Cacheable) { c.CacheScope = "private" },
		}),
	}
	box.server.AddReceivingMiddleware(box.withinScopes)
	var named []string
	for _, c := range all {
		if err := errors.Join(declared.Require(c.Scope, "it"), box.add(c.Tool)); err != nil {
			return nil, fmt.Errorf("the tool %q of the module %s: %w", c.Name, c.module, err)
		}
		named = append(named, c.Scope)
	}
	box.scopes = declared.Among(named).Names()
	return box, nil
}

// nameForm is what every assistant takes, which is less than the protocol allows.
var nameForm = regexp.MustCompile(`^[\w-]{1,64}$`)

func (box *toolbox) add(t Tool) error {
	if _, isTaken := box.tools[t.Name]; isTaken || !nameForm.MatchString(t.Name) {
		return errors.New("its name must be unique, and like find_tasks")
	}
	if t.Description == "" || t.Handler.addTo == nil {
		return errors.New("it needs a Description and a Handler")
	}
	box.tools[t.Name] = t
	hints := &sdk.ToolAnnotations{ReadOnlyHint: t.Effect == Reads, DestructiveHint: new(t.Effect == Destroys), OpenWorldHint: new(false)}
	// The library panics if the input is no struct.
	return recovering(func() error {
		return t.Handler.addTo(box, &sdk.Tool{Name: t.Name, Description: t.Description, Annotations: hints})
	})
}

// withinScopes hides the tools that a caller's token does not allow, and refuses a call of one.
func (box *toolbox) withinScopes(next sdk.MethodHandler) sdk.MethodHandler {
	return func(ctx context.Context, method string, request sdk.Request) (result sdk.Result, err error) {
		caller := callerOf(ctx)
		if call, ok := request.(*sdk.CallToolRequest); ok && call.Params != nil && box.inputs[call.Params.Name] != nil {
			if !box.tools[call.Params.Name].isOpenTo(caller) {
				var refusal sdk.CallToolResult
				refusal.SetError(errors.New("FORBIDDEN: This connection may not use that tool. The person would have to connect again, and allow more"))
				return &refusal, nil
			}
			call.Params.Arguments = withoutBlanks(call.Params.Arguments, box.inputs[call.Params.Name])
		}
		// The library runs this on a goroutine of its own, where a panic would end the process.
		if failure := recovering(func() error { result, err = next(ctx, method, request); return nil }); failure != nil {
			return nil, box.forModel(ctx, method, failure)
		}
		if list, ok := result.(*sdk.ListToolsResult); ok && list != nil {
			list.Tools = slices.DeleteFunc(list.Tools, func(t *sdk.Tool) bool { return !box.tools[t.Name].isOpenTo(caller) })
		}
		return result, err
	}
}

// attempt runs a tool's own code.
func (box *toolbox) attempt(ctx context.Context, name string, run func() error) error {
	box.calls.WithLabelValues(name).Inc()
	if err := recovering(run); err != nil {
		box.failures.WithLabelValues(name).Inc()
		return box.forModel(ctx, name, err)
	}
	return nil
}

// forModel words a failure as the API would. What is internal goes only to the log.
func (box *toolbox) forModel(ctx context.Context, name string, err error) error {
	failure := fault.From(err)
	if failure.Kind == fault.Internal {
		box.log.ErrorContext(ctx, "a tool failed", "tool", name, "user_id", callerOf(ctx).UserID, "error", err)
	}
	words := failure.Code + ": " + strings.TrimSuffix(failure.Message, ".")
	if failure.RetryAfter > 0 {
		words += fmt.Sprintf(". Try again in %.0f seconds", max(failure.RetryAfter.Seconds(), 1))
	}
	return errors.New(words)
}

func recovering(run func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("panic: %v\n%s", value, debug.Stack())
		}
	}()
	return run()
}
