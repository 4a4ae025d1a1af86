package server

import (
	"flag"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"pgregory.net/rapid"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/token"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "20260301") // The command line can still choose another.
	os.Exit(m.Run())
}

func TestTheSchemeTakesAnyCaseAndSpacing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := rapid.StringMatching(`[\w.-]{1,40}`).Draw(t, "token")
		header := rapid.StringMatching(`[bB][eE][aA][rR][eE][rR][ \t]{1,3}`).Draw(t, "scheme") + want
		if got, ok := bearer(header); !ok || got != want {
			t.Fatalf("%q read as %q", header, got)
		}
		for _, bad := range []string{want, "Basic " + want, "Bearer" + want, header + " more"} {
			if got, ok := bearer(bad); ok {
				t.Fatalf("%q read as %q", bad, got)
			}
		}
	})
}

func FuzzBearer(f *testing.F) {
	signer := token.NewSigner(config.Config{JWTSecret: strings.Repeat("s", 32), JWTAlgorithm: "HS256"})
	// Fixed, because each fuzzing process signs its own.
	genuine, err := signer.Issue(token.Identity{
		UserID: uuid.Max, SessionID: uuid.Max, Role: token.RoleUser, IssuedAt: time.Unix(1, 0), ExpiresAt: time.Unix(1<<33, 0),
	}, "ann@example.com")
	if err != nil {
		f.Fatal(err)
	}
	for _, seed := range []string{"", "Bearer", "Bearer " + genuine, "bearer  " + genuine + "=", "Bearer eyJhbGciOiJub25lIn0.e30.", "Bearer .."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, header string) {
		signed, _ := bearer(header)
		if _, err := signer.Read(signed); (err == nil) != (signed == genuine) {
			t.Fatalf("%q: %v", header, err)
		}
	})
}
