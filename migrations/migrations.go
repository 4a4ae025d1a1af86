// Package migrations embeds the SQL of the platform and the standard modules:
// one folder, and one version history, for each. A released file is never edited.
package migrations

import (
	"embed"
	"io/fs"
)

//go:embed */*.sql
var files embed.FS

// Of returns one module's folder.
func Of(module string) fs.FS {
	folder, err := fs.Sub(files, module)
	if err != nil {
		panic(err) // The name is not a valid path.
	}
	return folder
}
