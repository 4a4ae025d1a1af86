package web

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"io/fs"

	"github.com/errand-dev/errand/modules/internal/jsclient"
	"github.com/errand-dev/errand/platform/brand"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/mail"
)

//go:embed templates assets worker/worker.js
var files embed.FS

// ownFolders is the folders of assets.
var ownFolders = []string{"client", "pages", "styles", "widgets"}

// passwordMinLength is what the pages ask for, though the API takes less.
const passwordMinLength = 8

// site is what all pages share.
type site struct {
	basePath, appName string
	look              *brand.Brand
	// icons is their names among the styles. The first is the one that pages show.
	icons  []string
	assets assets
	policy string
	styles []string
	// fields is the pieces of forms, which is all that a module's view can use.
	fields *template.Template
}

func newSite(cfg config.Config, mailer *mail.Mailer, look *brand.Brand, o outline) (*site, error) {
	s := &site{basePath: cfg.BasePath(), appName: cfg.AppName, look: look, icons: []string{"icon.svg", "app-icon.png"}, assets: assets{}}
	for _, folder := range ownFolders {
		own, _ := fs.Sub(files, "assets/"+folder) // It fails only for a name that is not a path.
		if _, err := s.assets.addFiles(folder, own); err != nil {
			return nil, err
		}
	}
	s.assets.add("client", "client.js", jsclient.Script())
	s.styles = []string{s.url("styles/base.css"), s.url("styles/controls.css")}
	if css := look.CSS(); css != nil {
		s.assets.add("styles", "brand.css", css)
		s.styles = append(s.styles, s.url("styles/brand.css"))
	}
	if look.Icon != nil {
		s.icons = []string{"icon" + look.IconExtension()}
		s.assets.add("styles", s.icons[0], look.Icon)
	}

	// The import map is the one inline script, which the policy allows by its hash.
	target, _ := json.Marshal(s.url("client/errand.js")) // A string always encodes, and with no "<".
	imports := fmt.Sprintf(`{"imports": {"errand": %s}}`, target)
	hash := sha256.Sum256([]byte(imports))
	s.policy = "default-src 'none'; script-src 'self' 'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'; " +
		"style-src 'self'; img-src 'self' data:; connect-src 'self'; manifest-src 'self'; " +
		"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

	canMail := mailer.Configured()
	funcs := template.FuncMap{
		"appName":           func() string { return cfg.AppName },
		"at":                func(path string) string { return s.basePath + path },
		"home":              func() string { return s.basePath + o.home },
		"menu":              func(name string) []Link { return o.menus[name] },
		"asset":             s.url,
		"icon":              func() string { return s.url("styles/" + s.icons[0]) },
		"touchIcon":         func() string { return s.url("styles/" + s.icons[len(s.icons)-1]) },
		"canMail":           func() bool { return canMail },
		"mustVerify":        func() bool { return cfg.RequireVerifiedEmail },
		"canSignUp":         func() bool { return cfg.AllowSignup && (canMail || !cfg.RequireVerifiedEmail) },
		"passwordMinLength": func() int { return max(passwordMinLength, cfg.PasswordMinLength) },
		"importMap": func() template.HTML {
			return template.HTML(`<script type="importmap">` + imports + `</script>`) //nolint:gosec // See target.
		},
	}
	var err error
	s.fields, err = template.New("fields.html").Funcs(funcs).Option("missingkey=error").ParseFS(files, "templates/fields.html")
	return s, err
}

// url is where a browser finds an asset, which is written folder/name.
func (s *site) url(asset string) string { return s.basePath + assetRoot + asset }
