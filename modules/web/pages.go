package web

import (
	"bytes"
	"html/template"
	"slices"

	"github.com/errand-dev/errand/platform/server"
)

// page is what the layout is filled with.
type page struct {
	Path, Title     string
	SignedIn        bool
	Styles, Scripts []string
	Links           []Link
	// name is that of one of Errand's own pages: of its template, and of its script if it has one.
	name    string
	Inserts []view
	// Content is that of a module's page.
	Content    template.HTML
	OwnHeading bool
	yields     bool
	// folder has the files of a module's page that is to work offline.
	folder       string
	Installation *installation
}

func (s *site) ownPages(added additions) []page {
	return []page{
		{Path: "/", name: "login", Title: "Log in", Inserts: added.choices},
		{Path: "/login", name: "login", Title: "Log in", Inserts: added.choices},
		{Path: "/register", name: "register", Title: "Create an account", Inserts: added.signUpChoices},
		{Path: "/forgot-password", name: "forgot-password", Title: "Forgot your password?"},
		{Path: "/reset-password", name: "reset-password", Title: "Choose a new password"},
		{Path: "/verify-email", name: "verify-email", Title: "Confirm your email"},
		{
			Path: "/account", name: "account", Title: "Account", SignedIn: true,
			Styles: []string{s.url("styles/account.css")}, Inserts: added.sections,
		},
	}
}

func (s *site) pageAround(p Page, v view, folder string) page {
	around := page{
		Path: p.Path, Title: p.Title, SignedIn: !p.Public, OwnHeading: p.OwnHeading,
		Content: v.Content, Styles: v.styles, Scripts: v.scripts,
	}
	if around.SignedIn {
		around.Scripts = append([]string{s.url("pages/guard.js")}, v.scripts...)
	}
	if p.Offline {
		around.folder, around.Scripts = folder, append(around.Scripts, s.url("pages/offline.js"))
	}
	return around
}

// tables is the site's routes, with those of the modules that yield apart.
type tables struct{ firm, yielding server.Table }

func (s *site) routes(o outline) (t tables, err error) {
	added, err := s.gather(o.contributions)
	if err != nil {
		return tables{}, err
	}
	t.yielding.Yields = true
	t.firm = server.NewTable(
		server.Get("/assets/:file", server.Public, s.assets.serveByName),
		server.Get(assetRoot+":folder/:file", server.Public, s.assets.serve),
	)
	for _, p := range append(s.ownPages(added), added.pages...) {
		p.Links = o.menus[""]
		html, err := s.publish(p)
		if err != nil {
			return tables{}, err
		}
		table := &t.firm
		if p.yields {
			table = &t.yielding
		}
		// Every page is public. It is the API behind it that needs a token.
		table.Routes = append(table.Routes, server.Get(p.Path, server.Public, html.Handler()))
	}
	notFound, err := s.render(page{name: "not-found", Title: "Page not found"})
	t.firm.NotFound = &notFound
	return t, err
}

// publish renders a page, and adds what it needs to work offline.
func (s *site) publish(p page) (html server.Asset, err error) {
	if p.folder == "" {
		return s.render(p)
	}
	if p.Installation, err = s.addManifest(p); err != nil {
		return html, err
	}
	if html, err = s.render(p); err != nil {
		return html, err
	}
	return html, s.addWorker(p, html.Content)
}

func (s *site) render(p page) (server.Asset, error) {
	templates := []string{"templates/layout.html"}
	if p.name != "" {
		templates = append(templates, "templates/"+p.name+".html")
	}
	if script := p.name + ".js"; s.assets.has("pages", script) {
		p.Scripts = []string{s.url("pages/" + script)}
	}
	p.Styles = slices.Concat(s.styles, p.Styles)
	for _, insert := range p.Inserts {
		p.Styles, p.Scripts = append(p.Styles, insert.styles...), append(p.Scripts, insert.scripts...)
	}
	parsed, err := template.Must(s.fields.Clone()).ParseFS(files, templates...)
	if err != nil {
		return server.Asset{}, err
	}
	var html bytes.Buffer
	err = parsed.ExecuteTemplate(&html, "layout.html", p)
	return server.Asset{Extension: ".html", Content: html.Bytes(), Policy: s.policy}, err
}
