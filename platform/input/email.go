package input

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/idna"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/text"
)

// Email is an address in its one stored form: trimmed, lower-cased and in NFC,
// with its domain in Unicode.
type Email string

var emailLength = Length{Max: 255}

// Email reads a required address: a bare mailbox at a dotted domain, in any script.
func (f *Form) Email(name string) Email {
	address := text.Lower(f.Text(name, Length{Min: 1}))
	if len(address) <= 4*emailLength.Max { // Decoding a huge domain would be slow.
		local, domain, _ := strings.Cut(address, "@")
		domain, ok := readDomain(domain)
		if !ok || !validLocalPart(local) {
			f.Reject(name, fault.BadValue, "must be an email address such as ann@example.com")
		}
		address = local + "@" + domain
	}
	f.Check(name, address, emailLength)
	return Email(address)
}

// validLocalPart accepts the dot-atom of RFC 6532. Quoted forms are left out:
// they can hold spaces and a second @, and mail providers do not issue them.
func validLocalPart(local string) bool {
	return !slices.Contains(strings.Split(local, "."), "") && !strings.ContainsFunc(local, func(r rune) bool {
		return invisible(r) || strings.ContainsRune(`"(),:;<>@[\]`, r)
	})
}

// readDomain gives every spelling of a domain one form. Browsers turn what is
// typed into an email field into Punycode, and other clients do not.
func readDomain(given string) (domain string, ok bool) {
	domain, err := idna.Lookup.ToUnicode(given)
	labels := strings.Split(domain, ".")
	isNumeric := strings.Trim(labels[len(labels)-1], "0123456789") == ""
	return domain, err == nil && len(labels) > 1 && !slices.Contains(labels, "") && !isNumeric
}

func invisible(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }
