package wire_test

import (
	"encoding/json"
	"flag"
	"os"
	"testing"
	"time"

	"github.com/google/uuid"
	"pgregory.net/rapid"

	"github.com/errand-dev/errand/platform/wire"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "20260301") // The command line can still choose another.
	os.Exit(m.Run())
}

func TestTheAppendersAgreeWithTheStandardLibrary(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		texts := rapid.SliceOf(rapid.OneOf(rapid.String(), rapid.StringMatching(`[ -~]{0,4}`))).Draw(t, "texts")
		id := uuid.UUID(rapid.SliceOfN(rapid.Byte(), 16, 16).Draw(t, "id"))
		at := time.Unix(0, rapid.Int64().Draw(t, "at")).In(time.FixedZone("", 3600))
		for got, value := range map[string]any{
			string(wire.AppendList(nil, texts, wire.AppendString)): append([]string{}, texts...),
			string(wire.AppendID(nil, id)):                         id,
			string(wire.AppendTime(nil, at)):                       at.UTC().Format("2006-01-02T15:04:05.000Z"),
		} {
			if want, _ := json.Marshal(value); got != string(want) {
				t.Fatalf("got %s, want %s", got, want)
			}
		}
	})
}
