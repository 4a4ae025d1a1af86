package letters

import (
	"regexp"
	"strings"
)

var (
	// unseen is line breaks, controls, and the marks that reorder or hide text. Joiners are part of words and emoji, and stay.
	unseen = regexp.MustCompile(`[\pZ\p{Cc}\x{061C}\x{200B}\x{200E}\x{200F}\x{202A}-\x{202E}\x{2060}-\x{2069}\x{FEFF}]+`)
	// linking is what makes a mail program see an address in text: the dot of a host, or the colon of a scheme.
	linking = regexp.MustCompile(`[.。．｡]+|:`)
	// quoting could seem to end a value, and so pass its rest off as the mail's own words.
	quoting = regexp.MustCompile(`["'\p{Pi}\p{Pf}‚„⹂＂′″ʺˮ❝❞〝〞〟]+`)
	// plainEmail is one that reads as nothing else.
	plainEmail = regexp.MustCompile(`^[\pL\pM\pN._+'-]+@[^@]+$`)
)

// inert is a user's text as one line, in which a mail program finds nothing to click.
func inert(text string) string {
	spaced := linking.ReplaceAllString(quoting.ReplaceAllString(text, "'"), "$0 ")
	return strings.TrimSpace(unseen.ReplaceAllString(spaced, " "))
}

// filling is the placeholders and their values, in turn. The address for replies stays whole, since the mail shows it anyway.
func (p Post) filling() (pairs []string) {
	for name, value := range p.Values {
		if value != string(p.ReplyTo) || !plainEmail.MatchString(value) {
			value = inert(value)
		}
		pairs = append(pairs, "{"+name+"}", value)
	}
	return pairs
}
