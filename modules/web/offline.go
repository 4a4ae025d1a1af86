package web

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"image/png"
	"path"
	"strings"

	"github.com/errand-dev/errand/platform/server"
)

// This file makes a page installable, and lets it open with no network.

const workerPolicy = "default-src 'none'; connect-src 'self'"

// installation is the addresses that an offline page has in its head.
type installation struct{ Manifest, Worker string }

// offlineName keeps apart the manifests and the workers of a module's pages.
func offlineName(p page) string { return "offline" + strings.ReplaceAll(p.Path, "/", "-") }

type manifest struct {
	ID         string         `json:"id"`
	Name       string         `json:"name"`
	StartURL   string         `json:"start_url"`
	Scope      string         `json:"scope"`
	Display    string         `json:"display"`
	Background string         `json:"background_color"`
	Theme      string         `json:"theme_color"`
	Icons      []manifestIcon `json:"icons"`
}

type manifestIcon struct {
	Src   string `json:"src"`
	Sizes string `json:"sizes"`
}

// addManifest comes before the page is rendered, and [site.addWorker] after.
func (s *site) addManifest(p page) (*installation, error) {
	background := cmp.Or(s.look.Light.Page, "#f6f5f1")
	m := manifest{
		ID: s.basePath + p.Path, Name: s.appName, StartURL: s.basePath + p.Path, Scope: s.basePath + "/",
		Display: "standalone", Background: background, Theme: background,
	}
	for _, name := range s.icons {
		icon := manifestIcon{Src: s.url("styles/" + name), Sizes: "any"}
		if size, err := png.DecodeConfig(bytes.NewReader(s.assets["styles"][name].content)); err == nil {
			icon.Sizes = fmt.Sprintf("%dx%d", size.Width, size.Height)
		}
		m.Icons = append(m.Icons, icon)
	}
	content, err := json.Marshal(m)
	s.assets.add(p.folder, offlineName(p)+".json", content)
	name := s.url(p.folder + "/" + offlineName(p))
	return &installation{Manifest: name + ".json", Worker: name + ".js"}, err
}

// addWorker writes the page's files into its service worker. So a change to any of them is a new worker, which browsers then install.
func (s *site) addWorker(p page, html []byte) error {
	scope := s.basePath + p.Path
	tags := map[string]string{scope: tagOf(html)}
	for _, folder := range append([]string{p.folder}, ownFolders...) {
		for name, file := range s.assets[folder] {
			tags[s.url(folder+"/"+name)] = tagOf(file.content)
		}
	}
	listed, err := json.Marshal(tags)
	if err != nil {
		return err
	}
	source, err := files.ReadFile("worker/worker.js")
	name := offlineName(p) + ".js"
	script := server.Asset{
		Extension: path.Ext(name), Policy: workerPolicy,
		Content: fmt.Appendf(nil, "const VERSION = %q;\nconst FILES = %s;\n\n%s", tagOf(listed), listed, source),
	}
	s.assets[p.folder][name] = asset{content: script.Content, serve: withHeader("Service-Worker-Allowed", scope, script.Handler())}
	return err
}

// tagOf is the ETag that [server.Asset] gives.
func tagOf(content []byte) string {
	sum := sha256.Sum256(content)
	return hex.EncodeToString(sum[:12])
}
