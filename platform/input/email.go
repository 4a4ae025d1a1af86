package input

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/text"
)

// Email is an address in its one stored form: trimmed, lower-cased and in NFC.
type Email string

// Email reads a required address: a bare mailbox at a dotted domain, in any script.
func (f *Form) Email(name string) Email {
	address := text.Lower(f.Text(name, Length{Min: 1}))
	f.Check(name, address, Length{Max: 255})
	local, domain, _ := strings.Cut(address, "@")
	if len(address) > 255*utf8.UTFMax || !validLocalPart(local) || !validDomain(domain) {
		f.Reject(name, fault.BadValue, "must be an email address such as ann@example.com")
	}
	return Email(address)
}

// validLocalPart accepts the dot-atom of RFC 6532. Quoted forms are left out:
// they can hold spaces and a second @, and mail providers do not issue them.
func validLocalPart(local string) bool {
	return !slices.Contains(strings.Split(local, "."), "") && !strings.ContainsFunc(local, func(r rune) bool {
		return invisible(r) || strings.ContainsRune(`"(),:;<>@[\]`, r)
	})
}

func validDomain(domain string) bool {
	ascii, err := idna.Lookup.ToASCII(domain)
	if err != nil || !strings.Contains(domain, ".") || strings.ContainsFunc(domain, invisible) {
		return false
	}
	labels := strings.Split(ascii, ".")
	isNumeric := strings.Trim(labels[len(labels)-1], "0123456789") == ""
	return !slices.Contains(labels, "") && !isNumeric
}

func invisible(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }
