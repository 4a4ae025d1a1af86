package server

import (
	"net/url"
	"path"
	"strings"
	"unicode"
)

// attachment is the Content-Disposition of a file, by RFC 6266. A name that is not plain ASCII comes
// twice: encoded, and with underscores for the clients that cannot read that.
func attachment(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, path.Base(name))
	plain := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || strings.ContainsRune(`"\%`, r) { // Clients disagree on escapes, and some decode percent signs.
			return '_'
		}
		return r
	}, name)
	header := `attachment; filename="` + plain + `"`
	if plain == name {
		return header
	}
	return header + "; filename*=UTF-8''" + strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
}
