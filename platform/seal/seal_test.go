package seal_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"testing"

	"github.com/errand-dev/errand/platform/seal"
)

func keys(t *testing.T, current string, previous ...string) *seal.Keys {
	t.Helper()
	k, err := seal.New(current, previous...)
	if err != nil {
		t.Fatal(err)
	}
	return k
}

func TestAValueOpensOnlyUnalteredInItsPlaceAndWithItsKey(t *testing.T) {
	sealed := keys(t, "old").Seal([]byte("value"), "here")
	rotated := keys(t, "new", "older", "old")
	if value, err := rotated.Open(sealed, "here"); err != nil || string(value) != "value" {
		t.Fatalf("a previous key gave %q, %v", value, err)
	}
	if bytes.HasPrefix(sealed, rotated.Prefix()) || !bytes.HasPrefix(rotated.Seal(nil, ""), rotated.Prefix()) {
		t.Error("the prefix does not tell the current key from another")
	}
	refused := func(what string, k *seal.Keys, sealed []byte, place string) {
		if _, err := k.Open(sealed, place); !errors.Is(err, seal.ErrUnreadable) {
			t.Errorf("%s gave %v", what, err)
		}
	}
	refused("another key", keys(t, "new"), sealed, "here")
	refused("another place", rotated, sealed, "there")
	for i := range sealed {
		altered := bytes.Clone(sealed)
		altered[i] ^= 1
		refused("an altered value", rotated, altered, "here")
		refused("a cut value", rotated, sealed[:i], "here")
	}
}

// Sealed values are stored, so their form is fixed. This one was made with Python's cryptography package.
func TestAStoredValueStillOpens(t *testing.T) {
	sealed, _ := hex.DecodeString("fcdc4911c8e8a684000102030405060708090a0bc611ce3d7f9aa045693b2e6ebe62bb0dff138d8092717e")
	if value, err := keys(t, "a secret").Open(sealed, "a place"); err != nil || string(value) != "a value" {
		t.Fatalf("got %q, %v", value, err)
	}
}
