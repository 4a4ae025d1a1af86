// Package client generates the JavaScript client's methods and types, and tries the packed client in Node and with tsc.
package client

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestMain(m *testing.M) { rig.Main(m) }

func TestTheGeneratedFilesAreThoseOfTheDocument(t *testing.T) {
	t.Parallel()
	script, types := generate(rig.Start(t, nil).Get("/openapi.json").Is(200).Body)
	for name, want := range map[string]string{"operations.js": script, "api.d.ts": types} {
		path := filepath.Join(rig.Root, "modules/internal/jsclient/src", name)
		if os.Getenv("TEST_UPDATE") != "" {
			require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		}
		got, err := os.ReadFile(path)
		require.NoError(t, err)
		assert.Equal(t, want, string(got), "run make client")
	}
}

const header = "// Generated from the OpenAPI document by make client. Do not edit.\n\n"

const tableType = `/**
 * @typedef {object} Operation
 * @property {import("./client").Method} method
 * @property {string} path
 * @property {"body" | "query" | "file"} [input]
 * @property {"data" | "json" | "response"} answer
 * @property {boolean} [isPublic]
 * @property {boolean} [isKeyed]
 * @property {boolean} [signsIn]
 */

/** @type {Record<string, Operation>} */
export const OPERATIONS = {
`

// hasMethod leaves out what is for other clients or for a browser's address bar, and the two routes that the client calls in its own way.
func hasMethod(operation gjson.Result) bool {
	tag, name := operation.Get("tags.0").String(), operation.Get("operationId").String()
	return !strings.HasPrefix(tag, "Compatible") && !slices.Contains([]string{"Pages", "Docs", "Client", "OAuth", "MCP"}, tag) &&
		!slices.Contains([]string{"providerCallback", "refresh", "followEvents", "fetchCalendarFeed"}, name)
}

func generate(source string) (script, types string) {
	d := &document{root: gjson.Parse(source)}
	var table, methods, lists strings.Builder
	for path, item := range members(d.root.Get("paths")) {
		for verb, operation := range members(item) {
			if verb != "parameters" && hasMethod(operation) {
				m := d.methodOf(strings.ToUpper(verb), path, operation, item.Get("parameters").Array())
				table.WriteString(m.row())
				methods.WriteString(m.signature())
				lists.WriteString(m.list)
			}
		}
	}
	types = header + `import type { CallOptions } from "./client";` + "\n\nexport interface Operations {\n" + methods.String() + "}\n\n" +
		"/** The lists that come in pages, for Client.all. */\nexport interface Lists {\n" + lists.String() + "}\n"
	return header + tableType + table.String() + "};\n", types + d.schemas()
}

// method is one of the client's.
type method struct {
	name, summary, verb, path string
	input, answer             string
	flags, arguments          []string
	result                    string
	list                      string // Its line in Lists, if it has pages.
}

func (m method) row() string {
	fields := []string{fmt.Sprintf("method: %q, path: %q", m.verb, m.path)}
	if m.input != "" {
		fields = append(fields, fmt.Sprintf("input: %q", m.input))
	}
	fields = append(fields, fmt.Sprintf("answer: %q", m.answer))
	for _, flag := range m.flags {
		fields = append(fields, flag+": true")
	}
	return fmt.Sprintf("  %s: { %s },\n", m.name, strings.Join(fields, ", "))
}

func (m method) signature() string {
	return fmt.Sprintf("  /** %s: %s %s */\n  %s(%s): Promise<%s>;\n", m.summary, m.verb, m.path, m.name, strings.Join(m.arguments, ", "), m.result)
}

func (d *document) methodOf(verb, path string, operation gjson.Result, shared []gjson.Result) method {
	m := method{name: operation.Get("operationId").String(), summary: operation.Get("summary").String(), verb: verb, path: path}
	if operation.Get("security").Raw == "[]" {
		m.flags = append(m.flags, "isPublic")
	}
	var query []field
	for _, parameter := range append(shared, operation.Get("parameters").Array()...) {
		parameter = d.resolved(parameter)
		switch name, in := parameter.Get("name").String(), parameter.Get("in").String(); {
		case in == "path":
			m.arguments = append(m.arguments, name+": string")
		case in == "query":
			query = append(query, field{name: name, isRequired: parameter.Get("required").Bool(), schema: parameter.Get("schema")})
		case name == "Idempotency-Key":
			m.flags = append(m.flags, "isKeyed")
		}
	}
	d.addInput(&m, d.resolved(operation.Get("requestBody")), query)
	d.addResult(&m, operation.Get("responses"))
	return m
}

func (d *document) addInput(m *method, body gjson.Result, query []field) {
	options := "options?: CallOptions"
	switch schema := body.Get("content.application/json.schema"); {
	case schema.Exists():
		m.input, m.arguments = "body", append(m.arguments, "body"+optional(!body.Get("required").Bool())+": "+d.typeOf(schema, "  "))
	case body.Exists():
		m.input, m.arguments = "file", append(m.arguments, "file: Blob | string")
		options = `options?: Omit<CallOptions, "query"> & { query?: ` + d.fieldsType(query, "  ") + " }"
	case query != nil:
		isNeeded := slices.ContainsFunc(query, func(f field) bool { return f.isRequired })
		m.input, m.arguments = "query", append(m.arguments, "query"+optional(!isNeeded)+": "+d.fieldsType(query, "  "))
	}
	m.arguments = append(m.arguments, options)
}

func (d *document) addResult(m *method, responses gjson.Result) {
	var content gjson.Result
	for status, response := range members(responses) {
		if strings.HasPrefix(status, "2") {
			content = d.resolved(response).Get("content")
		}
	}
	schema := content.Get("application/json.schema")
	data := schema.Get("properties.data")
	switch {
	case !content.Exists():
		m.answer, m.result = "data", "void"
	case !schema.Exists():
		m.answer, m.result = "response", "Response"
	case schema.Get("properties.meta").Exists():
		m.answer, m.result = "json", d.typeOf(schema, "  ")
		if !strings.Contains(m.path, "{") { // Client.all takes any other by its path.
			m.list = fmt.Sprintf("  %s: { query: Parameters<Operations[%[1]q]>[0]; item: %s };\n", m.name, d.typeOf(data.Get("items"), "  "))
		}
	case !data.Exists():
		m.answer, m.result = "json", d.typeOf(schema, "  ")
	default:
		m.answer, m.result = "data", d.typeOf(data, "  ")
	}
	if slices.Contains(strings.Split(m.result, " | "), "Grant") {
		m.flags = append(m.flags, "signsIn")
	}
}
