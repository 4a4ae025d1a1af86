package config

import (
	"cmp"
	"strings"
	"time"

	"github.com/errand-dev/errand/platform/text"
)

// Reader reads a module's own settings by type. A bad one is recorded, and reads
// as its default. Each can also be given as a file, which NAME_FILE names.
type Reader struct{ values *reader }

// NewReader returns a Reader of the same source. module.Settings calls it.
func (c Config) NewReader() *Reader {
	r := &reader{}
	files := &reader{source: c.Source}
	r.source = func(name string) string {
		value := files.secret(name)
		r.problems, files.problems = append(r.problems, files.problems...), nil
		return value
	}
	return &Reader{r}
}

// Err returns the [Problems] found so far, or nil.
func (r *Reader) Err() error {
	if len(r.values.problems) == 0 {
		return nil
	}
	return r.values.problems
}

// Reject records a problem, phrased to follow the setting's name: "must be a domain".
// Leave the value out of it, since that could be a secret.
func (r *Reader) Reject(name, problem string) { r.values.reject(name, problem) }

// Text reads a string, trimmed.
func (r *Reader) Text(name, fallback string) string { return r.values.text(name, fallback) }

// Required reads a string that has no default.
func (r *Reader) Required(name string) string {
	value := r.Text(name, "")
	if value == "" {
		r.Reject(name, "is required")
	}
	return value
}

// Int reads a whole number within bounds.
func (r *Reader) Int(name string, fallback, least, most int) int {
	return r.values.number(name, fallback, least, most)
}

// Bool reads true, on, yes or 1, or their opposites, in any case.
func (r *Reader) Bool(name string, fallback bool) bool { return r.values.flag(name, fallback) }

// Choice reads one of some words, in any case.
func (r *Reader) Choice(name, fallback string, choices ...string) string {
	return r.values.choice(name, fallback, choices...)
}

// List reads items that commas or lines separate. An item may have spaces inside it.
func (r *Reader) List(name string) (items []string) {
	for item := range strings.SplitSeq(lineBreak.ReplaceAllString(r.Text(name, ""), ","), ",") {
		if item = text.Trim(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// Words reads items that commas or white space separate.
func (r *Reader) Words(name string) []string { return r.values.list(name) }

// Duration reads a length of time, such as 90s or 1h30m.
func (r *Reader) Duration(name string, fallback time.Duration) time.Duration {
	given := strings.ToLower(strings.ReplaceAll(r.Text(name, ""), " ", ""))
	length, err := time.ParseDuration(cmp.Or(given, fallback.String()))
	if err != nil || length < 0 {
		r.Reject(name, "must be a length of time with its unit, such as 90s, 15m or 24h")
		return fallback
	}
	return length
}
