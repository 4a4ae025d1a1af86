// Package hook lets a module act inside another module's transaction. The module
// that makes a change owns a [Point] and fires it. Others listen with module.On.
package hook

import (
	"context"

	"github.com/errand-dev/errand/platform/database"
)

// Func hears of an event, in the transaction that causes it. An error undoes the
// whole transaction, and a fault.Error is shown to the caller.
type Func[E any] func(ctx context.Context, tx *database.Tx, event E) error

// Point is the hooks for events of type E. Its zero value has none. To offer
// one to other modules, provide a pointer to it with fx.Provide.
type Point[E any] struct{ hooks []Func[E] }

// Add adds a hook. It is for start-up, and is what module.On calls.
func (p *Point[E]) Add(hook Func[E]) { p.hooks = append(p.hooks, hook) }

// Active reports whether there is any hook, so that work which only they need can be skipped.
func (p *Point[E]) Active() bool { return len(p.hooks) > 0 }

// Fire calls the hooks in the order of their modules, until one fails.
func (p *Point[E]) Fire(ctx context.Context, tx *database.Tx, event E) error {
	for _, hook := range p.hooks {
		if err := hook(ctx, tx, event); err != nil {
			return err
		}
	}
	return nil
}
