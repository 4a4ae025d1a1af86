package openapi_test

import (
	"strings"
	"testing"

	"github.com/errand-dev/errand/platform/openapi"
)

func TestPiecesShareAPathInOrderButNotADefinition(t *testing.T) {
	first := openapi.Piece{Module: "first", Source: []byte("paths: {/z: {get: {example: 2026-03-01}}}")}
	second := openapi.Piece{Module: "second", Source: []byte(`{"paths": {"/a": {}, "/z": {"post": {"n": 1}}}}`)}
	document, err := openapi.Merge([]openapi.Piece{first, second})
	if want := `"paths":{"/z":{"get":{"example":"2026-03-01"},"post":{"n":1}},"/a":{}}`; err != nil || !strings.Contains(string(document), want) {
		t.Errorf("got %s, %v", document, err)
	}
	for _, clash := range []string{"paths: {/z: {get: {}}}", "components: {schemas: {Error: {}}}", "openapi: 3.1.0", "[not, a, mapping]", "{"} {
		_, err := openapi.Merge([]openapi.Piece{first, {Module: "rival", Source: []byte(clash)}})
		if err == nil || !strings.Contains(err.Error(), "piece of rival") {
			t.Errorf("%s: %v", clash, err)
		}
	}
}
