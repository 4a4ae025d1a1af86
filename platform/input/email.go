package input

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/text"
)

// Email is an address in its one stored form: trimmed, lower-cased and in NFC,
// with its domain in Unicode.
type Email string

var emailLength = Length{Max: 255}

// Email reads a required address: a bare mailbox at a dotted domain, in any script.
// Use [Form.NewEmail] for one that an account is about to get.
func (f *Form) Email(name string) Email {
	address := text.Lower(strings.TrimFunc(f.Text(name, Length{Min: 1}), isPadding))
	if len(address) <= 4*emailLength.Max { // Decoding a huge domain would be slow.
		local, domain, _ := strings.Cut(address, "@")
		domain, ok := readDomain(domain)
		if !ok || !validLocalPart(local) {
			f.rejectInvisible(name, address, isInvisible)
			f.Reject(name, fault.BadValue, "must be an email address such as ann@example.com")
		}
		address = local + "@" + domain
	}
	f.Check(name, address, emailLength)
	return Email(address)
}

// NewEmail is [Form.Email] that also refuses the characters which show as nothing,
// and would make a blank or look-alike account. Existing accounts may have them.
func (f *Form) NewEmail(name string) Email {
	email := f.Email(name)
	f.CheckNewEmail(name, email)
	return email
}

// CheckNewEmail applies the further rule of [Form.NewEmail] to an address that was already read.
func (f *Form) CheckNewEmail(name string, email Email) {
	// A joiner that is still there is in the domain, where IDNA allows one as part of the spelling.
	f.rejectInvisible(name, string(email), func(r rune) bool { return isInvisible(r) && !unicode.Is(unicode.Join_Control, r) })
}

func (f *Form) rejectInvisible(name, address string, invisible func(rune) bool) {
	if i := strings.IndexFunc(address, invisible); i >= 0 {
		r, _ := utf8.DecodeRuneInString(address[i:])
		f.Reject(name, fault.BadValue, fmt.Sprintf("has an invisible character (%U): type it again by hand", r))
	}
}

// isPadding is what copying an address brings along at its ends, such as the marks of writing direction.
// A joiner is none: a domain can end in one.
func isPadding(r rune) bool {
	return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) && !unicode.Is(unicode.Join_Control, r)
}

// isInvisible is Unicode's default-ignorable characters, and the symbols that fonts draw as a blank.
func isInvisible(r rune) bool {
	const brailleBlank, objectReplacement, nullNotehead = '\u2800', '\uFFFC', '\U0001D159'
	return r == brailleBlank || r == objectReplacement || r == nullNotehead ||
		unicode.In(r, unicode.Cf, unicode.Variation_Selector, unicode.Other_Default_Ignorable_Code_Point)
}

// validLocalPart accepts the dot-atom of RFC 6532. Quoted forms are left out:
// they can hold spaces and a second @, and mail providers do not issue them.
func validLocalPart(local string) bool {
	return !slices.Contains(strings.Split(local, "."), "") && !strings.ContainsFunc(local, func(r rune) bool {
		return !unicode.IsPrint(r) || strings.ContainsRune(` "(),:;<>@[\]`, r)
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
