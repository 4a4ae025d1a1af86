package sharing

import (
	"iter"
	"slices"
	"sync"

	"go.uber.org/fx"
	"go.yaml.in/yaml/v3"

	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/openapi"
)

// OpenAPI goes beside module.OpenAPI, for pieces whose routes are served for both kinds of owner.
// It makes a twin of each path under the workspace, so the two cannot come to differ.
func OpenAPI(sources ...[]byte) fx.Option {
	twins := once(sources, inWorkspace)
	return contribute(func(o Optional) (openapi.Piece, error) {
		if o.Workspaces == nil {
			return openapi.Piece{}, nil
		}
		return twins()
	})
}

// AdminOpenAPI is [OpenAPI] for routes that administrators have too, for the whole server.
func AdminOpenAPI(sources ...[]byte) fx.Option {
	twins := once(sources, forServer)
	return contribute(func(Optional) (openapi.Piece, error) { return twins() })
}

// once makes the twins for all the servers of a process, of which tests start hundreds.
func once(sources [][]byte, differences string) func() (openapi.Piece, error) {
	return sync.OnceValues(func() (openapi.Piece, error) { return twinsOf(sources, differences) })
}

func contribute(twins func(Optional) (openapi.Piece, error)) fx.Option {
	return module.Convert(twins, func(piece openapi.Piece, name string) openapi.Piece {
		piece.Module = name
		return piece
	})
}

// These say how a twin differs: the start of its path, the end of its name, its tags, and what it has more.
const (
	inWorkspace = `
prefix: /workspaces/{workspaceId}
suffix: InWorkspace
tags: [Workspaces]
parameters: [{name: workspaceId, in: path, required: true, schema: {$ref: "#/components/schemas/Id"}}]
responses: {"403": {$ref: "#/components/responses/RoleTooLow"}, "404": {$ref: "#/components/responses/NotFound"}}
`
	forServer = `
prefix: /admin
suffix: ForServer
tags: [Admin]
parameters: []
responses:
  "403": {description: "Not an administrator.", content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}}
`
)

func twinsOf(sources [][]byte, differences string) (openapi.Piece, error) {
	var parsed yaml.Node
	if err := yaml.Unmarshal([]byte(differences), &parsed); err != nil {
		return openapi.Piece{}, err
	}
	twin, paths := parsed.Content[0], &yaml.Node{Kind: yaml.MappingNode}
	for _, source := range sources {
		var piece yaml.Node
		if err := yaml.Unmarshal(source, &piece); err != nil {
			return openapi.Piece{}, err
		}
		paths.Content = append(paths.Content, resolved(member(piece.Content[0], "paths")).Content...)
	}
	for path, item := range members(paths) {
		path.Value = member(twin, "prefix").Value + path.Value
		for key, operation := range members(item) {
			if key.Value == "parameters" {
				continue
			}
			member(operation, "operationId").Value += member(twin, "suffix").Value
			*member(operation, "tags") = *member(twin, "tags")
			for status, response := range members(member(twin, "responses")) {
				addMissing(member(operation, "responses"), status.Value, response)
			}
		}
		addMissing(item, "parameters", &yaml.Node{Kind: yaml.SequenceNode})
		parameters := member(item, "parameters")
		parameters.Content = slices.Concat(member(twin, "parameters").Content, parameters.Content)
	}
	source, err := yaml.Marshal(map[string]*yaml.Node{"paths": paths})
	return openapi.Piece{Source: source, Yields: true}, err
}

// resolved is a copy with no aliases, so that a change in one place changes no other.
func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return resolved(node.Alias)
	}
	copied := &yaml.Node{Kind: node.Kind, Style: node.Style, Tag: node.Tag, Value: node.Value}
	for _, child := range node.Content {
		copied.Content = append(copied.Content, resolved(child))
	}
	return copied
}

func members(mapping *yaml.Node) iter.Seq2[*yaml.Node, *yaml.Node] {
	return func(yield func(key, value *yaml.Node) bool) {
		for pair := range slices.Chunk(mapping.Content, 2) {
			if !yield(pair[0], pair[1]) {
				return
			}
		}
	}
}

func member(mapping *yaml.Node, name string) *yaml.Node {
	for key, value := range members(mapping) {
		if key.Value == name {
			return value
		}
	}
	return nil
}

func addMissing(mapping *yaml.Node, name string, value *yaml.Node) {
	if member(mapping, name) == nil {
		mapping.Content = append(mapping.Content, &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: name}, value)
	}
}
