package web

import (
	"encoding/json"
	"io/fs"
	"slices"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/openapi"
)

// Parts is what a module adds to the browser app. Each part shows a view: the
// template NAME.html in Files, with NAME.js and NAME.css if those are there too.
type Parts struct {
	// Files has the views, in any one folder. Its scripts, styles and images are public.
	Files fs.FS
	// Data is the dot of the templates. They are rendered once, at start-up.
	Data any

	Pages           []Page
	Links           []Link
	AccountSections []Section
	// TaskLinks are in the menu of the task list.
	TaskLinks []Link
	// LoginChoices and SignUpChoices name views to show under those two forms.
	LoginChoices, SignUpChoices []string
}

// Page is a view under a heading, in the shared layout.
type Page struct {
	Path, Title, View string
	// Public shows it to anyone, on a card like the login page's. Otherwise a
	// visitor who is not logged in is sent there. Either way the HTML is no secret.
	Public bool
}

// Link is an entry of the navigation.
type Link struct {
	Label, Path string
	AdminOnly   bool
}

// Section is a view on a card of the Account page.
type Section struct{ Title, Hint, View string }

// Add is an option for module.New. It contributes the [Parts] that an fx
// constructor returns, which are left out if this module is disabled.
func Add(constructor any) fx.Option {
	return module.Convert(constructor, func(parts Parts, module string) contribution {
		return contribution{Parts: parts, module: module}
	})
}

type contribution struct {
	Parts
	module string
}

// yieldsIn reports whether the pages give way to another module's at the same path, as their module does.
func (c contribution) yieldsIn(modules module.Set) bool {
	return slices.ContainsFunc(modules, func(m module.Module) bool { return m.Name() == c.module && m.Yielding() })
}

// describePages puts the modules' pages in the OpenAPI document: those that yield, or the others.
func describePages(yielding bool) func([]contribution, module.Set) (openapi.Piece, error) {
	return func(all []contribution, modules module.Set) (openapi.Piece, error) {
		source, err := describe(slices.DeleteFunc(slices.Clone(all), func(c contribution) bool { return c.yieldsIn(modules) != yielding }))
		if yielding {
			source = append(source, "\nx-yields: true"...)
		}
		return openapi.Piece{Module: "web", Source: source}, err
	}
}

func describe(contributions []contribution) ([]byte, error) {
	type response struct {
		Description string `json:"description"`
	}
	type operation struct {
		Tags      []string            `json:"tags"`
		Summary   string              `json:"summary"`
		Security  []struct{}          `json:"security"`
		Responses map[string]response `json:"responses"`
	}
	paths := map[string]map[string]operation{}
	for _, c := range contributions {
		for _, p := range c.Pages {
			paths[p.Path] = map[string]operation{"get": {
				Tags: []string{"Pages"}, Summary: p.Title, Security: []struct{}{},
				Responses: map[string]response{"200": {Description: "The page."}, "304": {Description: "It has not changed."}},
			}}
		}
	}
	source, err := json.Marshal(paths)
	return append([]byte("paths: "), source...), err
}
