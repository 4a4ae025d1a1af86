// Command errand-notes is Errand with one more module.
package main

import (
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"

	"example.com/errand-notes/notes"
)

func main() {
	app.Main(append(modules.Standard(), notes.Module)...)
}
