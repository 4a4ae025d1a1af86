package auth

import (
	"context"
	"log/slog"
	"slices"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/brand"
	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/jobs"
	"github.com/errand-dev/errand/platform/mail"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/ratelimit"
)

// MailKind is one of this module's mails. It is stored, so a value never changes.
type MailKind string

// The mails.
const (
	VerifyEmailMail   = MailKind(letters.VerifyEmail)
	ResetPasswordMail = MailKind(letters.ResetPassword)
	ChangeEmailMail   = MailKind(letters.ChangeEmail)  // To the new address.
	ChangeNoticeMail  = MailKind(letters.ChangeNotice) // To the old one.
	WaysDroppedMail   = MailKind(letters.WaysDropped)
	InvitationMail    = MailKind(letters.Invitation)
)

// Wording is what a mail says, in plain text, where {app} stands for APP_NAME. In Errand's own mails it cannot
// use the account's name: anyone can sign up with another's address, and could then write to them.
type Wording struct {
	Subject string
	Lead    string // Before the link.
	Action  string // The link's label.
	Closing string // After it.
}

// Reword is an option for module.New that replaces what a mail says. An empty field stays as it is.
func Reword(kind MailKind, wording Wording) fx.Option {
	return letters.Reword(letters.Kind(kind), letters.Wording(wording))
}

// Notice is an option for module.New that declares a mail for [Service.Notify]: one that tells
// an account of a change to its ways in. Its link leads to a password reset. [Reword] can change it.
func Notice(kind MailKind, wording Wording) fx.Option {
	return letters.Declare(letters.Kind(kind), letters.Wording(wording))
}

// Notify mails a [Notice] to an account, if tx commits and mail is set up.
func (s *Service) Notify(ctx context.Context, tx *database.Tx, user users.User, kind MailKind) error {
	return s.outbox.Notify(ctx, tx, user, letters.Kind(kind))
}

// Mail is one in a module's own words, for [Outbox.Queue].
type Mail struct {
	To      input.Email
	ReplyTo input.Email // It may be empty.
	// Wording stays text, whatever is in it. Its Closing may be empty, and without a Link its Action.
	Wording Wording
	// Link is a path of the product, such as "/boards#42", or a whole web address.
	Link string
	// Values is users' text for the Wording: the value of "item" stands for {item}. Each becomes one line with no double
	// quotes, and with a space after every dot and colon, so that it is no link. Only the address in ReplyTo stays whole.
	Values map[string]string
}

// Queue sends a mail in the product's layout, if tx commits and mail is set up. It has no limit of its
// own, so a route that mails an address or words of its caller's choice needs a ratelimit.Limit.
func (o *Outbox) Queue(ctx context.Context, tx *database.Tx, m Mail) error {
	return o.letters.Post(ctx, tx, letters.Post{To: m.To, ReplyTo: m.ReplyTo, Wording: letters.Wording(m.Wording), Link: m.Link, Values: m.Values})
}

// Outbox queues mail, and sends it from a job.
type Outbox struct{ letters *letters.Outbox }

// NewOutbox returns an Outbox.
func NewOutbox(cfg config.Config, db *database.DB, queue *jobs.Queue, mailer *mail.Mailer, limiter *ratelimit.Limiter) *Outbox {
	return &Outbox{letters.NewOutbox(cfg, db, queue, mailer, limiter)}
}

// provideOutbox adds the modules' wording and colours.
func provideOutbox(
	cfg config.Config, db *database.DB, queue *jobs.Queue, mailer *mail.Mailer, limiter *ratelimit.Limiter,
	look *brand.Brand, rewordings []letters.Rewording, log *slog.Logger,
) (*Outbox, *letters.Outbox, error) {
	o := NewOutbox(cfg, db, queue, mailer, limiter)
	return o, o.letters, o.letters.Customize(look.Light, rewordings, log)
}

func warnOfDeadLinks(cfg config.Config, modules module.Set, log *slog.Logger) {
	hasPages := slices.ContainsFunc(modules, func(m module.Module) bool { return m.Name() == "web" })
	if cfg.Mode != config.Tool && !hasPages && cfg.AppURL == nil {
		log.Warn("the module web is off and APP_URL is not set, so mailed links lead nowhere, unless a module serves their pages")
	}
}
