package module

import (
	"context"
	"fmt"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/hook"
)

// On has a method called for each event of its last parameter's type, inside the
// transaction that causes it. fx provides the receiver:
//
//	module.On((*Store).onAccount)
//
//	func (s *Store) onAccount(ctx context.Context, tx *database.Tx, e users.Event) error
//
// Hooks are attached after everything is built, so the receiver may use the very service that it listens to.
func On[R, E any](method func(R, context.Context, *database.Tx, E) error) fx.Option {
	return newBinding(func(m *Module, _ int) fx.Option {
		module := m.name
		return fx.Invoke(fx.Annotate(func(point *hook.Point[E], receiver R) error {
			if point == nil {
				return fmt.Errorf("the module %s has a hook for %T, which no enabled module fires", module, *new(E))
			}
			point.Add(func(ctx context.Context, tx *database.Tx, event E) error { return method(receiver, ctx, tx, event) })
			return nil
		}, fx.ParamTags(`optional:"true"`)))
	})
}
