// Command product is Errand with boards, and with no tasks.
package main

import (
	"github.com/errand-dev/errand/e2e/guide/boards"
	"github.com/errand-dev/errand/modules"
	"github.com/errand-dev/errand/platform/app"
)

func main() {
	app.Main(append(modules.Without("tasks"), boards.Module)...)
}
