// Shopping is a shared shopping list on Errand, with a front end on another origin. Run these in two terminals:
//
//	APP_URL=http://localhost:5173 go run . dev    # mail appears here
//	python3 -m http.server -b 127.0.0.1 -d site 5173
//
// Then open http://localhost:5173. Any file server will do: each mailed path is a folder with a symlink to the one page.
package main

import (
	"slices"

	"example.com/errand-shopping/shopping"
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"
	"github.com/errand-dev/errand/platform/module"
)

func main() {
	standard := slices.DeleteFunc(modules.Standard(), func(m module.Module) bool { return m.Name() == "tasks" })
	app.Main(append(standard, shopping.Module)...)
}
