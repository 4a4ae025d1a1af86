package input_test

import (
	"encoding/base64"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"pgregory.net/rapid"

	"github.com/errand-dev/errand/platform/input"
)

func TestNumbersAreReadAsClientsWriteThem(t *testing.T) {
	for written, want := range map[string]int{
		`3`: 3, `3.0`: 3, `" 3 "`: 3, `-0`: 0, `3.5`: -1, `3.0e1`: -1, `6`: -1, `true`: -1, `[3]`: -1, `null`: -1, `""`: -1, `1e999`: -1,
	} {
		form := input.JSON([]byte(`{"n":` + written + `}`))
		if got := form.Int("n", 0, 5); got != max(want, 0) || (form.Err() != nil) != (want < 0) {
			t.Errorf("%s read as %d, %v", written, got, form.Err())
		}
	}
	for written, want := range map[string]float64{`2.5`: 2.5, `25e-1`: 2.5, `"2.5"`: 2.5, `5.1`: -1, `"NaN"`: -1, `"2,5"`: -1, `{}`: -1} {
		form := input.JSON([]byte(`{"n":` + written + `}`))
		if got := form.Number("n", 0, 5); got != max(want, 0) || (form.Err() != nil) != (want < 0) {
			t.Errorf("%s read as %v, %v", written, got, form.Err())
		}
	}
}

func TestTimesAndIDs(t *testing.T) {
	want := time.Date(2026, 3, 1, 9, 30, 0, 0, time.UTC)
	for written, ok := range map[string]bool{
		"2026-03-01T09:30:00Z": true, " 2026-03-01t09:30:00.000z": true, "2026-03-01 10:30:00+01:00": true,
		"2026-03-01T10:30:00 01:00": true, "2026-03-01T09:30:00": false, "2026-03-01": false, "0001-01-01T00:00:00+01:00": false,
	} {
		form := input.Strings(map[string]string{"at": written})
		if got := form.Time("at"); (form.Err() == nil) != ok || ok && *got != want {
			t.Errorf("%q read as %v, %v", written, got, form.Err())
		}
	}
	id := uuid.New()
	form := input.Strings(map[string]string{"good": " " + strings.ToUpper(id.String()), "bad": "{" + id.String() + "}"})
	form.UUID("bad")
	if got := form.UUID("good"); got != id || !slices.Equal(fieldsOf(form.Err()), []string{"bad"}) {
		t.Errorf("read as %v, %v", got, form.Err())
	}
}

func TestAProblemInANestedObjectIsNamedByItsPath(t *testing.T) {
	for body, want := range map[string][]string{
		`{"to":{"geo":{"lat":1}},"items":[{"n":1}]}`:            nil,
		`{"to":{"geo":{"lat":99}},"items":[{"n":1},{"n":"x"}]}`: {"to.geo.lat", "items[1].n"},
		`{"to":{"geo":7},"items":[null,{}]}`:                    {"to.geo", "items[0]", "items[1]", "items[1].n"},
		`{"items":{}}`:                                          {"to", "items"},
		`{"to":[],"items":[{},{},{}]}`:                          {"to", "items"},
		`nonsense`:                                              {"body"},
	} {
		form := input.JSON([]byte(body))
		geo := form.Object("to").Object("geo")
		geo.Number("lat", -90, 90)
		for _, item := range form.Objects("items", 2) {
			item.RequireAny("n")
			item.Int("n", 0, 9)
		}
		if got := fieldsOf(geo.Err()); !slices.Equal(got, want) {
			t.Errorf("%s: problems with %v, want %v", body, got, want)
		}
	}
}

type named struct {
	Name string
	Rank int
	At   time.Time
	ID   uuid.UUID
}

func readNamed(cursor string) *named {
	return input.Cursor[named](input.Strings(map[string]string{"cursor": cursor}), "cursor", nil)
}

func TestACursorHoldsStringsAndTimes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := named{
			Name: strings.ReplaceAll(rapid.String().Draw(t, "name"), "\x00", `\u0000`), Rank: rapid.Int().Draw(t, "rank"),
			At: time.UnixMicro(rapid.Int64Range(0, 1<<52).Draw(t, "at")).UTC(), ID: uuid.UUID{1},
		}
		if got := readNamed(input.EncodeCursor(want)); got == nil || *got != want {
			t.Fatalf("read as %v", got)
		}
	})
	for _, madeUp := range []string{
		input.EncodeCursor(named{Name: "\x00"}), input.EncodeCursor(struct{ Name string }{}), base64.RawURLEncoding.EncodeToString([]byte("null")),
	} {
		if got := readNamed(madeUp); got != nil {
			t.Errorf("%s read as %v", madeUp, got)
		}
	}
}

func TestACursorOfAFixedSizeKeepsItsReleasedForm(t *testing.T) {
	if got := input.EncodeCursor(struct{ Seq, Floor int64 }{1, 2}); got != "AAAAAAAAAAEAAAAAAAAAAg" {
		t.Errorf("got %s", got)
	}
}
