package input_test

import (
	"net/mail"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"
	"pgregory.net/rapid"

	"github.com/errand-dev/errand/platform/input"
)

func readEmail(typed string) (string, error) {
	form := input.Strings(map[string]string{"email": typed})
	email := form.Email("email")
	return string(email), form.Err()
}

func TestWhatIsNotABareAddressIsRefused(t *testing.T) {
	for _, typed := range []string{
		"", "ann", "ann@", "@example.com", "ann@localhost", "ann@example.", "ann@.com", "ann@example..com", "ann@127.0.0.1",
		"Ann <ann@example.com>", "mailto:ann@example.com", "ann@example.com,bob@example.com", "ann@a@example.com", `"a b"@example.com`,
		"ann@exam ple.com", "ann@example.com\r\nBcc: bob@example.com", ".ann@example.com", "a..b@example.com", "a\u200bnn@example.com",
		"ann@-example.com", "ann@xn--0.example", strings.Repeat("a", 1<<20) + "@example.com",
	} {
		if got, err := readEmail(typed); err == nil {
			t.Errorf("%.50q was read as %.50q", typed, got)
		}
	}
}

func TestEverySpellingOfAnAddressReadsTheSame(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		local := rapid.StringMatching(`[a-z0-9é'+_-]{1,8}(\.[a-z]{1,4})?`).Draw(t, "local")
		domain := rapid.StringMatching(`[a-zü][a-z0-9ü]{0,8}\.[a-z]{2,6}`).Draw(t, "domain")
		want := local + "@" + domain
		punycode, _ := idna.ToASCII(domain)
		for _, typed := range []string{want, " " + strings.ToUpper(want) + "\r\n", norm.NFD.String(want), local + "@" + punycode} {
			if got, err := readEmail(typed); got != want || err != nil {
				t.Fatalf("%q was read as %q, %v", typed, got, err)
			}
		}
	})
}

func FuzzEmail(f *testing.F) {
	for _, seed := range []string{" Ann@Example.COM ", "o'neil+x@example.com", "ann@bücher.example", "ann@xn--bcher-kva.example", "İ@ｅxample。com", "a\n@b.c"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		email, err := readEmail(typed)
		if err != nil {
			return
		}
		if again, err := readEmail(email); again != email || err != nil {
			t.Fatalf("%q reads again as %q, %v", email, again, err)
		}
		parsed, err := mail.ParseAddress(email)
		if err != nil || parsed.Address != email || parsed.Name != "" || utf8.RuneCountInString(email) > 255 {
			t.Fatalf("%q is not one bare address: %v, %v", email, parsed, err)
		}
	})
}
