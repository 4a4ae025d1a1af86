package mcp

import (
	"encoding/json"
	"slices"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/errand-dev/errand/platform/input"
)

// withoutBlanks drops the null or "" that a model puts in an optional field which it has no use for.
// A field that can be null keeps a null, which may mean to clear something.
func withoutBlanks(arguments json.RawMessage, schema *jsonschema.Schema) json.RawMessage {
	var fields map[string]json.RawMessage
	if json.Unmarshal(arguments, &fields) != nil {
		return arguments // The library says what is wrong with them.
	}
	for name, value := range fields {
		field := schema.Properties[name]
		if field == nil || slices.Contains(schema.Required, name) {
			continue
		}
		if string(value) == `""` || string(value) == "null" && !slices.Contains(field.Types, "null") {
			delete(fields, name)
		}
	}
	kept, _ := json.Marshal(fields) // It was JSON a moment ago.
	return kept
}

// formOf takes missing or null arguments for none.
func formOf(arguments json.RawMessage) *input.Form {
	if len(arguments) == 0 || string(arguments) == "null" {
		return input.Strings(nil)
	}
	return input.JSON(arguments)
}
