// Command errand is Errand with its standard modules. To add a module of your
// own, copy this file and append it.
package main

import (
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"
)

func main() {
	app.Main(modules.Standard()...)
}
