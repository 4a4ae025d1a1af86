package web

import (
	"fmt"
	"html/template"
	"strings"
)

// view is one of a module's, rendered.
type view struct {
	Title, Hint     string // Those of a section.
	Content         template.HTML
	styles, scripts []string
}

// additions is the parts of all modules, ready for the pages.
type additions struct {
	pages                            []page
	sections, choices, signUpChoices []view
}

func (s *site) gather(contributions []contribution) (all additions, err error) {
	for _, c := range contributions {
		if err := s.addParts(&all, c); err != nil {
			return additions{}, c.blame(err)
		}
	}
	return all, nil
}

func (s *site) addParts(all *additions, c contribution) (err error) {
	views := moduleViews{site: s, folder: modulePrefix + c.module, data: c.Data}
	if c.Files != nil {
		if views.files, err = s.assets.addFiles(views.folder, c.Files); err != nil {
			return err
		}
	}
	for _, p := range c.Pages {
		v, err := views.render(p.View)
		if err != nil {
			return err
		}
		around := s.pageAround(p, v, views.folder)
		around.yields = c.Yields
		all.pages = append(all.pages, around)
	}
	for _, section := range c.AccountSections {
		v, err := views.render(section.View)
		if err != nil {
			return err
		}
		v.Title, v.Hint = section.Title, section.Hint
		all.sections = append(all.sections, v)
	}
	if all.choices, err = views.appendRendered(all.choices, c.LoginChoices); err != nil {
		return err
	}
	all.signUpChoices, err = views.appendRendered(all.signUpChoices, c.SignUpChoices)
	return err
}

type moduleViews struct {
	site   *site
	folder string
	files  map[string][]byte
	data   any
}

func (m moduleViews) appendRendered(views []view, names []string) ([]view, error) {
	for _, name := range names {
		v, err := m.render(name)
		if err != nil {
			return nil, err
		}
		views = append(views, v)
	}
	return views, nil
}

func (m moduleViews) render(name string) (v view, err error) {
	source, ok := m.files[name+".html"]
	if !ok {
		return view{}, fmt.Errorf("its Files have no %s.html", name)
	}
	url := func(file string) string { return m.site.url(m.folder + "/" + file) }
	parsed, err := template.Must(m.site.fields.Clone()).Funcs(template.FuncMap{"asset": url}).New(name + " view").Parse(string(source))
	if err != nil {
		return view{}, err
	}
	var html strings.Builder
	if err := parsed.Execute(&html, m.data); err != nil {
		return view{}, err
	}
	v.Content = template.HTML(html.String()) //nolint:gosec // html/template wrote it.
	if _, ok := m.files[name+".css"]; ok {
		v.styles = []string{url(name + ".css")}
	}
	if _, ok := m.files[name+".js"]; ok {
		v.scripts = []string{url(name + ".js")}
	}
	return v, nil
}
