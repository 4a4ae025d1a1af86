package module

import (
	"cmp"
	"fmt"
	"io/fs"
	"reflect"
	"slices"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/internal/scope"
	"github.com/errand-dev/errand/platform/brand"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/export"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/openapi"
	"github.com/errand-dev/errand/platform/ready"
	"github.com/errand-dev/errand/platform/server"
)

// Routes contributes the [server.Table] that an fx constructor returns.
func Routes(constructor any) fx.Option {
	return convertFor(constructor, func(table server.Table, m *Module) server.Table {
		table.Module, table.Yields = m.name, table.Yields || m.yields
		return table
	})
}

// Check contributes the [ready.Check] that an fx constructor returns.
func Check(constructor any) fx.Option { return Contribute[ready.Check](constructor) }

// Job contributes the [jobs.Job] that an fx constructor returns.
func Job(constructor any) fx.Option { return Contribute[jobs.Job](constructor) }

// Export contributes the [export.Part] that an fx constructor returns.
func Export(constructor any) fx.Option {
	return convertFor(constructor, func(part export.Part, m *Module) export.Part {
		part.Yields = m.yields
		return part
	})
}

// Brand replaces the icon and the colours. A later module's wins, field by field.
func Brand(b brand.Brand) fx.Option { return Contribute[brand.Brand](func() brand.Brand { return b }) }

// Scope declares a named scope, for [server.Route.WithScope]. Its description tells people what a token with it may do.
func Scope(name, description string) fx.Option {
	return Contribute[scope.Named](func() scope.Named { return scope.Named{Name: name, Description: description} })
}

// Migrations contributes goose SQL files, which are at the top of files or in its folder "migrations".
func Migrations(files fs.FS) fx.Option {
	if nested, _ := fs.Glob(files, "migrations/*.sql"); len(nested) > 0 {
		if top, _ := fs.Glob(files, "*.sql"); len(top) == 0 {
			files, _ = fs.Sub(files, "migrations") // It fails only for a name that is not a path.
		}
	}
	return contribute(func() database.Migrations { return database.Migrations{Files: files} },
		func(m *database.Migrations, module string) { m.Module = module })
}

// OpenAPI contributes tags, paths and components, in YAML or JSON.
func OpenAPI(source []byte) fx.Option {
	return convertFor(func() openapi.Piece { return openapi.Piece{Source: source} }, func(piece openapi.Piece, m *Module) openapi.Piece {
		piece.Module, piece.Yields = m.name, m.yields
		return piece
	})
}

// Contribute adds the T that an fx constructor returns to the []T that [Collect]
// provides. With these two, a module can offer an extension point of its own.
func Contribute[T any](constructor any) fx.Option {
	return contribute(constructor, func(*T, string) {})
}

// fx keys a group by name and type, so one name serves every kind of part.
const group = `group:"errand"`

type part[T any] struct {
	value  T
	module string
	place  int
}

func contribute[T any](constructor any, label func(value *T, module string)) fx.Option {
	return Convert(constructor, func(value T, module string) T {
		label(&value, module)
		return value
	})
}

// Convert is [Contribute] for an extension point that needs to know who contributes. It adds
// what convert makes of the constructor's result and the contributing module's name.
func Convert[From, T any](constructor any, convert func(value From, module string) T) fx.Option {
	return convertFor(constructor, func(value From, m *Module) T { return convert(value, m.name) })
}

func convertFor[From, T any](constructor any, convert func(value From, m *Module) T) fx.Option {
	return newBinding(func(m *Module, place int) fx.Option {
		toPart := func(value From) part[T] { return part[T]{value: convert(value, m), module: m.name, place: place} }
		if !returnsOnly[From](constructor) {
			return fx.Module(m.name, fx.Provide(fx.Private, constructor), fx.Provide(fx.Annotate(toPart, fx.ResultTags(group))))
		}
		// A name keeps it from the other Froms too. Each fx.Module has its own copy of the graph, and a hundred take megabytes.
		name := fmt.Sprint(m.name, " ", place)
		return fx.Options(
			fx.Provide(fx.Private, fx.Annotated{Name: name, Target: constructor}),
			fx.Provide(fx.Annotate(toPart, fx.ParamTags(fmt.Sprintf("name:%q", name)), fx.ResultTags(group))),
		)
	})
}

// returnsOnly reports whether constructor is a plain function that returns a T, and perhaps an error.
func returnsOnly[T any](constructor any) bool {
	f := reflect.TypeOf(constructor)
	if f == nil || f.Kind() != reflect.Func || f.NumOut() == 0 || f.Out(0) != reflect.TypeFor[T]() {
		return false
	}
	return f.NumOut() == 1 || f.NumOut() == 2 && f.Out(1) == reflect.TypeFor[error]()
}

// Collect provides every contributed T as a []T. fx shuffles a group, so this
// sorts it: by the order of the modules, then as each module lists them.
func Collect[T any]() fx.Option {
	return fx.Provide(fx.Annotate(func(parts []part[T], modules Set) []T {
		rank := func(p part[T]) int {
			return slices.IndexFunc(modules, func(m Module) bool { return m.name == p.module })
		}
		slices.SortFunc(parts, func(a, b part[T]) int { return cmp.Or(rank(a)-rank(b), a.place-b.place) })
		values := make([]T, len(parts))
		for i, p := range parts {
			values[i] = p.value
		}
		return values
	}, fx.ParamTags(group)))
}
