package web

import (
	"fmt"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/server"
)

const (
	assetRoot    = "/assets/errand/"
	modulePrefix = "module-"
)

// publicTypes keeps a module's migrations and templates private, should they be among its files.
var publicTypes = []string{".js", ".css", ".svg", ".png", ".jpg", ".jpeg", ".webp", ".gif", ".ico"}

// assets is what is served under assetRoot: the files of each folder, by name.
type assets map[string]map[string]asset

type asset struct {
	content []byte
	serve   fiber.Handler
}

func (a assets) has(folder, name string) bool { return a[folder][name].serve != nil }

func (a assets) add(folder, name string, content []byte) {
	if a[folder] == nil {
		a[folder] = map[string]asset{}
	}
	a[folder][name] = asset{content: content, serve: server.Asset{Extension: path.Ext(name), Content: content}.Handler()}
}

func withHeader(name, value string, next fiber.Handler) fiber.Handler {
	return func(c *fiber.Ctx) error {
		c.Set(name, value)
		return next(c)
	}
}

// addFiles serves the public ones of some files, and returns them all by name.
func (a assets) addFiles(folder string, files fs.FS) (contents map[string][]byte, err error) {
	contents = map[string][]byte{}
	err = fs.WalkDir(files, ".", func(file string, entry fs.DirEntry, err error) error {
		isPublic := slices.Contains(publicTypes, path.Ext(file))
		if err != nil || entry.IsDir() || !isPublic && path.Ext(file) != ".html" {
			return err
		}
		name := entry.Name()
		if _, taken := contents[name]; taken || a.has(folder, name) {
			return fmt.Errorf("two of its files are named %s", name)
		}
		if contents[name], err = fs.ReadFile(files, file); isPublic {
			a.add(folder, name, contents[name])
		}
		return err
	})
	return contents, err
}

// serve also finds a module's folder by its bare name, as some of them had it while they were this module's own.
func (a assets) serve(c *fiber.Ctx) error {
	folder := c.Params("folder")
	if a[folder] == nil {
		folder = modulePrefix + folder
	}
	if name := c.Params("file"); a.has(folder, name) {
		return a[folder][name].serve(c)
	}
	return server.Files(nil)(c)
}

// serveByName keeps the addresses that Errand's assets had before they were in folders.
func (a assets) serveByName(c *fiber.Ctx) error {
	name := c.Params("file")
	for _, folder := range slices.Concat(ownFolders, slices.Sorted(maps.Keys(a))) {
		switch {
		case !a.has(folder, name):
		case strings.HasSuffix(name, ".js"): // Its imports are relative to its folder.
			return c.Redirect(server.PublicPath(c, assetRoot+folder+"/"+name), fiber.StatusTemporaryRedirect)
		default:
			return a[folder][name].serve(c)
		}
	}
	return server.Files(nil)(c)
}
