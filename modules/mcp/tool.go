package mcp

import (
	"context"
	"reflect"

	"github.com/google/jsonschema-go/jsonschema"
	"github.com/google/uuid"
	sdk "github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/token"
	"github.com/errand-dev/errand/platform/wire"
)

// Effect is what a tool does to data. Assistants ask their person before a call that destroys.
type Effect int

// The effects. The zero value is the worst, so that no tool passes for harmless by omission.
const (
	Destroys Effect = iota // It changes or deletes what is there.
	Adds
	Reads // Only such a tool is open to an API token with the scope read.
)

// Tool is something that an assistant can call.
type Tool struct {
	// Name is like find_tasks. Description tells a model what it does, and when to use it.
	Name, Description string
	// Scope is the named scope that reaches it. Without one, no token with named scopes does, and so no OAuth token.
	Scope   string
	Effect  Effect
	Handler Handler
}

// isOpenTo denies by default, as a route does.
func (t Tool) isOpenTo(caller token.Identity) bool {
	return caller.HasScope(t.Scope) && (caller.Scope != token.ScopeRead || t.Effect == Reads)
}

// Call is one use of a tool.
type Call struct {
	Caller token.Identity
	// Form has the arguments too, for the checks that a route makes of its body.
	Form *input.Form
}

// Handler is a tool's code, from [Handle].
type Handler struct {
	addTo func(*toolbox, *sdk.Tool) error
}

// Handle makes a [Handler] of a function between two structs. Their JSON is the tool's input and output, and a field's tag
// jsonschema describes it. A field is required unless it has omitempty or omitzero. The model sees a fault.Error, and no other.
func Handle[In, Out any](run func(ctx context.Context, call Call, in In) (Out, error)) Handler {
	return Handler{addTo: func(box *toolbox, tool *sdk.Tool) (err error) {
		if box.inputs[tool.Name], err = jsonschema.For[In](&ownTypes); err != nil {
			return err
		}
		tool.InputSchema = box.inputs[tool.Name]
		if tool.OutputSchema, err = jsonschema.For[Out](&ownTypes); err != nil {
			return err
		}
		sdk.AddTool(box.server, tool, func(ctx context.Context, request *sdk.CallToolRequest, in In) (_ *sdk.CallToolResult, out Out, err error) {
			err = box.attempt(ctx, tool.Name, func() (err error) {
				out, err = run(ctx, Call{Caller: callerOf(ctx), Form: formOf(request.Params.Arguments)}, in)
				return err
			})
			return nil, out, err
		})
		return nil
	}}
}

// ownTypes is those whose JSON is not what their Go type suggests.
var ownTypes = jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
	reflect.TypeFor[uuid.UUID]():     {Type: "string", Format: "uuid"},
	reflect.TypeFor[uuid.NullUUID](): {Types: []string{"null", "string"}, Format: "uuid"},
	reflect.TypeFor[wire.Time]():     {Type: "string", Format: "date-time"},
}}
