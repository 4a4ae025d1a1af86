// Package apidocs serves the OpenAPI document of the enabled modules, and a
// browser for it that works offline.
package apidocs

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"html/template"
	"io"
	"path"
	"sync"

	"github.com/gofiber/fiber/v2"
	swaggerui "github.com/swaggest/swgui/v5/static"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/openapi"
	"github.com/errand-dev/errand/platform/server"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed browser/index.html
	page string
	//go:embed browser/start.js
	script []byte
)

// Module serves /openapi.json and /docs.
var Module = module.New("apidocs", module.Routes(routes), module.OpenAPI(spec))

const policy = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

func routes(cfg config.Config, document openapi.Document) (server.Table, error) {
	var html bytes.Buffer
	if err := template.Must(template.New("docs").Parse(page)).Execute(&html, cfg); err != nil {
		return server.Table{}, err
	}
	files := map[string]fiber.Handler{
		"start.js":             server.Asset{Extension: ".js", Content: script}.Handler(),
		"swagger-ui-bundle.js": bundled("swagger-ui-bundle.js"),
		"swagger-ui.css":       bundled("swagger-ui.css"),
	}
	return server.NewTable(
		server.Get("/openapi.json", server.Public, server.Asset{Extension: ".json", Content: document}.Handler()),
		server.Get("/docs", server.Public, server.Asset{Extension: ".html", Content: html.Bytes(), Policy: policy}.Handler()),
		server.Get("/docs/:file", server.Public, server.Files(files)),
	), nil
}

// bundled serves a file of Swagger UI, which takes no memory until someone asks for it.
func bundled(name string) fiber.Handler {
	load := sync.OnceValues(func() (fiber.Handler, error) {
		packed, err := swaggerui.FS.Open(name + ".gz")
		if err != nil {
			return nil, err
		}
		defer packed.Close()
		unpacked, err := gzip.NewReader(packed)
		if err != nil {
			return nil, err
		}
		content, err := io.ReadAll(unpacked)
		return server.Asset{Extension: path.Ext(name), Content: content}.Handler(), err
	})
	return func(c *fiber.Ctx) error {
		serve, err := load()
		if err != nil {
			return err
		}
		return serve(c)
	}
}
