// Package export joins what each module holds for an account into one JSON object.
package export

import (
	"context"
	"fmt"
	"io"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/wire"
)

// Part is one member of an export.
type Part struct {
	Name string
	// Write writes one JSON value with no secrets in it. The reader may be slow,
	// so it must not hold a database connection while it writes.
	Write func(ctx context.Context, w io.Writer, account uuid.UUID) error
	// Yields gives way to another part of the same name. It is set for the parts of a module that yields.
	Yields bool
}

// Value is a part that is small enough to load whole.
func Value[T any](name string, load func(ctx context.Context, account uuid.UUID) (T, error)) Part {
	return Part{Name: name, Write: func(ctx context.Context, w io.Writer, account uuid.UUID) error {
		value, err := load(ctx, account)
		if err != nil {
			return err
		}
		return wire.Write(w, value)
	}}
}

// Exporter writes exports.
type Exporter struct{ parts []Part }

// New returns an Exporter of the parts, in order.
func New(parts []Part) (*Exporter, error) {
	seen := map[string]bool{}
	for _, part := range parts {
		if seen[part.Name] {
			return nil, fmt.Errorf("two parts of the export are named %q", part.Name)
		}
		seen[part.Name] = true
	}
	return &Exporter{parts}, nil
}

// Write writes an account's export.
func (e *Exporter) Write(ctx context.Context, w io.Writer, account uuid.UUID) error {
	b, separator := []byte{'{'}, ""
	for _, part := range e.parts {
		if _, err := w.Write(append(wire.AppendString(append(b, separator...), part.Name), ':')); err != nil {
			return err
		}
		if err := part.Write(ctx, w, account); err != nil {
			return err
		}
		b, separator = b[:0], ","
	}
	_, err := w.Write(append(b, '}'))
	return err
}
