// Shopping is a shared shopping list on Errand, with a front end on another origin. Run these in two terminals:
//
//	APP_URL=http://localhost:5173 go run . dev    # mail appears here
//	python3 -m http.server -b 127.0.0.1 -d site 5173
//
// Then open http://localhost:5173. Any file server will do: each mailed path is a folder with a symlink to the one page.
package main

import (
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"

	"example.com/errand-shopping/shopping"
)

func main() { app.Main(append(modules.Without("tasks"), shopping.Module)...) }
