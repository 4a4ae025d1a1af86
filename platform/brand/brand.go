// Package brand is the look of the product in pages and mail, which a module can replace.
package brand

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
)

// Brand is an icon and colours. What is left empty stays as it is.
type Brand struct {
	// Icon is a square SVG or PNG.
	Icon []byte
	// Light and Dark are the two themes of the pages. Mail uses Light.
	Light, Dark Colors
}

// Colors is one theme. Each is written #rrggbb.
type Colors struct {
	// Accent is for buttons and links, OnAccent for the text on such a button,
	// and AccentSoft for the background of good news. That follows Accent if it is empty.
	Accent, OnAccent, AccentSoft string
	// Page is behind everything, Surface is a card, and Sunken is a chip or a hovered button.
	Page, Surface, Sunken string
	// Line parts rows, and Edge is around a field.
	Line, Edge         string
	Text, Muted        string
	Danger, DangerSoft string
}

type variable struct {
	name  string
	value *string
}

func (c *Colors) variables() []variable {
	return []variable{
		{"accent", &c.Accent}, {"on-accent", &c.OnAccent}, {"accent-soft", &c.AccentSoft},
		{"page", &c.Page}, {"surface", &c.Surface}, {"sunken", &c.Sunken}, {"line", &c.Line}, {"edge", &c.Edge},
		{"text", &c.Text}, {"muted", &c.Muted}, {"danger", &c.Danger}, {"danger-soft", &c.DangerSoft},
	}
}

var hexColor = regexp.MustCompile(`^#([[:xdigit:]]{3}|[[:xdigit:]]{6})$`)

func (c *Colors) overlay(other Colors) error {
	own := c.variables()
	for i, given := range other.variables() {
		if *given.value != "" && !hexColor.MatchString(*given.value) {
			return fmt.Errorf("the brand's colour %s must be written #rrggbb, not %q", given.name, *given.value)
		}
		*own[i].value = cmp.Or(*given.value, *own[i].value)
	}
	return nil
}

// Merge lays each brand over those before it.
func Merge(brands []Brand) (merged *Brand, err error) {
	merged = &Brand{}
	for _, b := range brands {
		if b.Icon != nil {
			merged.Icon = b.Icon
		}
		if err := errors.Join(merged.Light.overlay(b.Light), merged.Dark.overlay(b.Dark)); err != nil {
			return nil, err
		}
	}
	if merged.Icon != nil && merged.IconExtension() == "" {
		return nil, errors.New("the brand's icon must be an SVG or a PNG")
	}
	return merged, nil
}

// IconExtension is ".png" or ".svg", or "" with no icon.
func (b *Brand) IconExtension() string {
	switch {
	case bytes.HasPrefix(b.Icon, []byte("\x89PNG")):
		return ".png"
	case bytes.Contains(b.Icon, []byte("<svg")):
		return ".svg"
	default:
		return ""
	}
}

// CSS sets the custom properties of the colours that are given.
func (b *Brand) CSS() []byte {
	return b.Dark.appendCSS(b.Light.appendCSS(nil, "light"), "dark")
}

func (c Colors) appendCSS(css []byte, scheme string) []byte {
	if c == (Colors{}) {
		return css
	}
	if c.Accent != "" {
		c.AccentSoft = cmp.Or(c.AccentSoft, "color-mix(in srgb, var(--accent) 12%, var(--surface))")
	}
	css = fmt.Appendf(css, "@media (prefers-color-scheme: %s) {\n  :root {\n", scheme)
	for _, v := range c.variables() {
		if *v.value != "" {
			css = fmt.Appendf(css, "    --%s: %s;\n", v.name, *v.value)
		}
	}
	return append(css, "  }\n}\n"...)
}
