package letters

import (
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"log/slog"
	"maps"
	"strings"
	"time"

	"github.com/errand-dev/errand/platform/brand"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/mail"
)

// links is where a mail with a token leads, and how long that lasts. Any other is a notice, and leads to a reset.
var links = map[Kind]struct {
	path string
	life time.Duration
}{
	VerifyEmail:   {path: "/verify-email", life: 24 * time.Hour},
	ResetPassword: {path: "/reset-password", life: time.Hour},
	Invitation:    {path: "/reset-password", life: 7 * 24 * time.Hour},
	ChangeEmail:   {path: "/verify-email", life: 24 * time.Hour},
}

//go:embed mail.html
var mailHTML string

var mailTemplate = template.Must(template.New("mail").Parse(mailHTML))

// composer turns a letter into a message.
type composer struct {
	appName, site string
	wordings      map[Kind]Wording
	colors        brand.Colors
}

func newComposer(cfg config.Config) *composer {
	return &composer{appName: cfg.AppName, site: cfg.Link(""), wordings: maps.Clone(standardWordings)}
}

func (c *composer) customize(colors brand.Colors, rewordings []Rewording, log *slog.Logger) error {
	c.colors = colors
	for _, r := range rewordings { // First, so that any module can reword a notice.
		if _, taken := c.wordings[r.kind]; r.isNew && taken {
			return fmt.Errorf("two mails are named %q", r.kind)
		} else if r.isNew {
			c.wordings[r.kind] = r.wording
		}
	}
	for _, r := range rewordings {
		old, ok := c.wordings[r.kind]
		if !ok { // No error: the module that has such a notice may be disabled.
			log.Warn("a module rewords a mail that is not there", "mail", r.kind)
			continue
		}
		if r.isNew {
			continue
		}
		c.wordings[r.kind] = Wording{
			Subject: cmp.Or(r.wording.Subject, old.Subject), Lead: cmp.Or(r.wording.Lead, old.Lead),
			Action: cmp.Or(r.wording.Action, old.Action), Closing: cmp.Or(r.wording.Closing, old.Closing),
		}
	}
	return nil
}

func (c *composer) compose(l Letter, secret string) (mail.Message, error) {
	link := c.site + cmp.Or(links[l.Kind].path, "/forgot-password")
	if links[l.Kind].life > 0 {
		// A fragment reaches no server, so no log holds the token and no scanner spends it.
		link += "#token=" + secret
	}
	return c.lay(l.Address, page{Wording: c.wordings[l.Kind], Link: link})
}

// page is what the layout is filled with. It has a link, a code or neither.
type page struct {
	Wording     Wording
	Link, Code  string
	Unsubscribe string
	Colors      brand.Colors
}

func (c *composer) lay(to input.Email, p page, values ...string) (mail.Message, error) {
	w, filling := &p.Wording, strings.NewReplacer(append([]string{"{app}", c.appName}, values...)...)
	for _, words := range []*string{&w.Subject, &w.Lead, &w.Action, &w.Closing} {
		*words = filling.Replace(*words)
	}
	p.Colors = c.colors
	var html strings.Builder
	err := mailTemplate.Execute(&html, p)

	paragraphs := []string{w.Lead}
	if middle := cmp.Or(p.Code, p.Link); middle != "" {
		paragraphs = append(paragraphs, w.Action+":\n"+middle)
	}
	if w.Closing != "" {
		paragraphs = append(paragraphs, w.Closing)
	}
	if p.Unsubscribe != "" {
		paragraphs = append(paragraphs, "Turn off these messages:\n"+p.Unsubscribe)
	}
	return mail.Message{To: to, Subject: w.Subject, HTML: html.String(), Text: strings.Join(paragraphs, "\n\n") + "\n"}, err
}
