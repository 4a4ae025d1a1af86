//go:build release

package release

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

func (r release) documentRemains(t *testing.T) {
	shell := rig.NewShell(t, rig.BaseEnv(rig.EmptyDatabase(t)))
	before, now := outlineOf(t, r.in(shell)), outlineOf(t, shell)
	require.Contains(t, before.offers, "GET /tasks 200 application/json.data[].title")
	require.Contains(t, before.demands, "POST /tasks body application/json.title")

	left := slices.DeleteFunc(slices.Sorted(maps.Keys(before.offers)), func(offer string) bool { return now.offers[offer] })
	assert.Empty(t, strings.Join(left, "\n"), "these have left the document")
	for demand, within := range now.demands {
		if _, known := before.demands[demand]; !known {
			assert.False(t, before.offers[within], "a request now needs it: %s", demand)
		}
	}
}

// outline is an OpenAPI document as plain statements, with its references followed.
type outline struct {
	// offers is what a client may rely on: routes, statuses, headers, fields, types and choices.
	offers map[string]bool
	// demands is what a request must have, each with the offer that it is a part of.
	demands map[string]string
}

func outlineOf(t *testing.T, shell rig.Shell) outline {
	server := shell.Serve("serve")
	document, err := openapi3.NewLoader().LoadFromData([]byte(server.Get("/openapi.json").Is(200).Body))
	require.NoError(t, err)
	o := outline{offers: map[string]bool{}, demands: map[string]string{}}
	// Other modules' pieces refer to components by name.
	for kind, components := range server.Get("/openapi.json").At("components").Map() {
		for name := range components.Map() {
			o.offers["#/components/"+kind+"/"+name] = true
		}
	}
	require.NoError(t, server.CtrlC())
	for path, item := range document.Paths.Map() {
		for method, operation := range item.Operations() {
			o.addOperation(method+" "+path, operation, item.Parameters)
		}
	}
	return o
}

func (o outline) addOperation(route string, operation *openapi3.Operation, shared openapi3.Parameters) {
	o.offers[route] = true
	if operation.OperationID != "" {
		o.offers[route+" is named "+operation.OperationID] = true
	}
	if operation.Security == nil || len(*operation.Security) > 0 {
		o.demands[route+" with a token"] = route
	}
	for _, parameter := range slices.Concat(shared, operation.Parameters) {
		at := route + " " + parameter.Value.In + " " + parameter.Value.Name
		o.addSchema(at, parameter.Value.Schema, true)
		if parameter.Value.Required {
			o.demands[at] = route
		}
	}
	if operation.RequestBody != nil {
		for mediaType, content := range operation.RequestBody.Value.Content {
			o.addSchema(route+" body "+mediaType, content.Schema, true)
		}
	}
	for status, response := range operation.Responses.Map() {
		o.offers[route+" "+status] = true
		for name, header := range response.Value.Headers {
			o.addSchema(route+" "+status+" header "+name, header.Value.Schema, false)
		}
		for mediaType, content := range response.Value.Content {
			o.addSchema(route+" "+status+" "+mediaType, content.Schema, false)
		}
	}
}

func (o outline) addSchema(at string, ref *openapi3.SchemaRef, inRequest bool) {
	if o.offers[at] = true; ref == nil {
		return
	}
	schema := ref.Value
	for _, name := range schema.Type.Slice() {
		o.offers[at+" is of type "+name] = true
	}
	for _, choice := range schema.Enum {
		o.offers[fmt.Sprint(at, " can be ", choice)] = true
	}
	if inRequest == schema.Nullable { // A request may go on sending null, and an answer must not begin to.
		o.offers[fmt.Sprint(at, " has nullable: ", schema.Nullable)] = true
	}
	for _, name := range schema.Required {
		if inRequest {
			o.demands[at+"."+name] = at
		} else {
			o.offers[at+"."+name+" is always there"] = true
		}
	}
	for name, property := range schema.Properties {
		o.addSchema(at+"."+name, property, inRequest)
	}
	if schema.Items != nil {
		o.addSchema(at+"[]", schema.Items, inRequest)
	}
	for _, part := range slices.Concat(schema.AllOf, schema.AnyOf, schema.OneOf) {
		o.addSchema(at, part, inRequest)
	}
}
