// Package web is the browser app: static pages that call the native API, in
// plain ES modules and CSS. No page is rendered with a user's data.
package web

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"path"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/mail"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

var (
	//go:embed openapi.yaml
	spec []byte
	//go:embed pages assets
	files embed.FS
)

// Module serves the pages and their assets.
var Module = module.New("web",
	module.Needs("users", "auth", "tasks"),
	module.Routes(routes),
	module.OpenAPI(spec),
)

const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

// passwordMinLength is what the pages ask for, though the API takes less.
const passwordMinLength = 8

// page is pages/<Name>.html with the script assets/<Name>.js.
type page struct {
	Path, Name, Title string
	SignedIn          bool
}

var pages = []page{
	{Path: "/", Name: "login", Title: "Log in"},
	{Path: "/login", Name: "login", Title: "Log in"},
	{Path: "/register", Name: "register", Title: "Create an account"},
	{Path: "/forgot-password", Name: "forgot-password", Title: "Forgot your password?"},
	{Path: "/reset-password", Name: "reset-password", Title: "Choose a new password"},
	{Path: "/verify-email", Name: "verify-email", Title: "Confirm your email"},
	{Path: "/dashboard", Name: "dashboard", Title: "Tasks", SignedIn: true},
	{Path: "/account", Name: "account", Title: "Account", SignedIn: true},
}

var notFound = page{Name: "not-found", Title: "Page not found"}

func routes(cfg config.Config, mailer *mail.Mailer) (server.Table, error) {
	assets, err := assetHandler()
	if err != nil {
		return server.Table{}, err
	}
	table := server.NewTable(server.Get("/assets/:file", server.Public, assets))
	site := siteFuncs(cfg, mailer.Configured())
	for _, p := range pages {
		html, err := p.render(site)
		if err != nil {
			return server.Table{}, err
		}
		// Every page is public. It is the API behind it that needs a token.
		table.Routes = append(table.Routes, server.Get(p.Path, server.Public, html.Handler()))
	}
	missing, err := notFound.render(site)
	table.NotFound = &missing
	return table, err
}

// siteFuncs is what the templates know of the settings.
func siteFuncs(cfg config.Config, canMail bool) template.FuncMap {
	return template.FuncMap{
		"at":                func(path string) string { return cfg.BasePath() + path },
		"canMail":           func() bool { return canMail },
		"canSignUp":         func() bool { return cfg.AllowSignup && (canMail || !cfg.RequireVerifiedEmail) },
		"passwordMinLength": func() int { return max(passwordMinLength, cfg.PasswordMinLength) },
	}
}

func (p page) render(site template.FuncMap) (server.Asset, error) {
	layout, err := template.New("layout.html").Funcs(site).ParseFS(files, "pages/layout.html", "pages/"+p.Name+".html")
	if err != nil {
		return server.Asset{}, err
	}
	var html bytes.Buffer
	err = layout.Execute(&html, p)
	return server.Asset{Extension: ".html", Content: html.Bytes(), Policy: policy}, err
}

func assetHandler() (fiber.Handler, error) {
	names, err := fs.Glob(files, "assets/*")
	if err != nil {
		return nil, err
	}
	handlers := map[string]fiber.Handler{}
	for _, name := range names {
		content, err := files.ReadFile(name)
		if err != nil {
			return nil, err
		}
		handlers[path.Base(name)] = server.Asset{Extension: path.Ext(name), Content: content}.Handler()
	}
	return server.Files(handlers), nil
}
