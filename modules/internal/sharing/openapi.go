package sharing

import (
	"iter"
	"slices"

	"go.uber.org/fx"
	"go.yaml.in/yaml/v3"

	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/openapi"
)

// OpenAPI goes beside module.OpenAPI, for pieces whose routes are served for both kinds of owner.
// It makes a twin of each path under the workspace, so the two cannot come to differ.
func OpenAPI(sources ...[]byte) fx.Option {
	return module.Convert(func(o Optional) (openapi.Piece, error) {
		if o.Workspaces == nil {
			return openapi.Piece{}, nil
		}
		twins, err := twinsOf(sources)
		return openapi.Piece{Source: twins, Yields: true}, err
	}, func(piece openapi.Piece, name string) openapi.Piece {
		piece.Module = name
		return piece
	})
}

// additions is what each twin has more.
const additions = `
parameter: {name: workspaceId, in: path, required: true, schema: {$ref: "#/components/schemas/Id"}}
tags: [Workspaces]
"403": {$ref: "#/components/responses/RoleTooLow"}
"404": {$ref: "#/components/responses/NotFound"}
`

func twinsOf(sources [][]byte) ([]byte, error) {
	var added yaml.Node
	if err := yaml.Unmarshal([]byte(additions), &added); err != nil {
		return nil, err
	}
	more, paths := added.Content[0], &yaml.Node{Kind: yaml.MappingNode}
	for _, source := range sources {
		var piece yaml.Node
		if err := yaml.Unmarshal(source, &piece); err != nil {
			return nil, err
		}
		paths.Content = append(paths.Content, resolved(member(piece.Content[0], "paths")).Content...)
	}
	for path, item := range members(paths) {
		path.Value = "/workspaces/{workspaceId}" + path.Value
		for key, operation := range members(item) {
			if key.Value == "parameters" {
				continue
			}
			member(operation, "operationId").Value += "InWorkspace"
			*member(operation, "tags") = *member(more, "tags")
			addMissing(member(operation, "responses"), "403", member(more, "403"))
			addMissing(member(operation, "responses"), "404", member(more, "404"))
		}
		addMissing(item, "parameters", &yaml.Node{Kind: yaml.SequenceNode})
		parameters := member(item, "parameters")
		parameters.Content = slices.Insert(parameters.Content, 0, member(more, "parameter"))
	}
	return yaml.Marshal(map[string]*yaml.Node{"paths": paths})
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
