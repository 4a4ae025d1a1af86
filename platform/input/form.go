// Package input reads named values from a JSON body, a query string or a
// command line, and collects every problem with them into one error.
//
//	email := form.Email("email")
//	title := form.Text("title", input.Length{Min: 1, Max: 255})
//	if err := form.Err(); err != nil {
//		return err
//	}
package input

import (
	"encoding/json"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/errand-dev/errand/platform/fault"
)

// Form is a set of named values. A reader that finds a problem records it and
// returns a zero value, so check [Form.Err] before using what was read.
type Form struct {
	members  map[string]json.RawMessage
	strings  map[string]string
	failure  error
	isEmpty  bool
	problems []fault.Detail
	rejected map[string]bool // The fields that have one.
	wasRead  func()

	// A nested form hands its problems to its parent, where it has this name.
	parent *Form
	name   string
}

// Strings returns a form of plain values, as a query string or a command line has.
func Strings(values map[string]string) *Form { return &Form{strings: values} }

// Failed returns a form that could not be read at all.
func Failed(err error) *Form { return &Form{failure: err} }

// AfterReading has done called at this form's first Err, which is when its fields have been read.
func (f *Form) AfterReading(done func()) { f.wasRead = done }

// Err returns every problem found so far as one validation error, or nil.
func (f *Form) Err() error {
	if done := f.wasRead; done != nil {
		f.wasRead = nil
		done()
	}
	return f.err()
}

func (f *Form) err() error {
	switch {
	case f.parent != nil:
		return f.parent.err()
	case f.failure != nil:
		return f.failure
	case len(f.problems) > 0:
		return fault.Validation(f.problems...)
	default:
		return nil
	}
}

// Reject records a problem, phrased to follow the field's name: "must be a date".
// A field keeps only its first problem, as later ones follow from it.
func (f *Form) Reject(name string, reason fault.Reason, problem string) {
	if f.parent != nil {
		f.rejectInParent("."+name, reason, problem)
	} else if !f.rejected[name] {
		if f.rejected == nil {
			f.rejected = map[string]bool{}
		}
		f.rejected[name] = true
		f.problems = append(f.problems, fault.Detail{Field: name, Message: name + " " + problem, Reason: reason})
	}
}

// Has reports whether the field is there, even as null.
func (f *Form) Has(name string) bool {
	_, isMember := f.members[name]
	_, isString := f.strings[name]
	return isMember || isString
}

// HasValue reports whether the field is there and not null.
func (f *Form) HasValue(name string) bool {
	return f.Has(name) && string(f.members[name]) != "null"
}

// RequireAny records a problem unless one of the fields is there.
func (f *Form) RequireAny(names ...string) {
	if slices.ContainsFunc(names, f.Has) {
		return
	}
	problem := "must have at least one of " + strings.Join(names, ", ")
	if f.parent != nil {
		f.rejectInParent("", fault.Missing, problem)
	} else {
		f.Reject(Body, fault.Missing, problem)
	}
}

// String reads a required string exactly as it was given.
func (f *Form) String(name string) (value string, ok bool) {
	if !f.HasValue(name) {
		f.Reject(name, fault.Missing, "is required")
		return "", false
	}
	if s, isString := f.strings[name]; isString {
		return s, f.storable(name, s)
	}
	return f.unquote(name, f.members[name], "must be a string")
}

// storable refuses what PostgreSQL cannot hold as text.
func (f *Form) storable(name, s string) bool {
	switch {
	case !utf8.ValidString(s):
		f.Reject(name, fault.BadValue, "must be encoded as UTF-8")
	case strings.ContainsRune(s, 0):
		f.Reject(name, fault.BadValue, `must not contain the character \u0000`)
	default:
		return true
	}
	return false
}

// Optional is a value that a patch may leave out.
type Optional[T any] struct {
	Value T
	Set   bool
}

// IfPresent reads the field with read if the form has it.
func IfPresent[T any](f *Form, name string, read func(name string) T) Optional[T] {
	if !f.Has(name) {
		return Optional[T]{}
	}
	return Some(read(name))
}

// Some returns a value that is set.
func Some[T any](value T) Optional[T] { return Optional[T]{Value: value, Set: true} }

// Or returns the value if it is set, and otherwise fallback.
func (o Optional[T]) Or(fallback T) T {
	if o.Set {
		return o.Value
	}
	return fallback
}

// Ptr returns nil if the value is not set, which is NULL to the database.
func (o Optional[T]) Ptr() *T {
	if o.Set {
		return &o.Value
	}
	return nil
}
