package auth

import (
	_ "embed"
	"html/template"
	"strings"
	"time"

	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/mail"
)

// mailKind is stored, so a value never changes.
type mailKind string

const (
	verifyEmail   mailKind = "verify_email"
	resetPassword mailKind = "reset_password"
	changeEmail   mailKind = "change_email"
	changeNotice  mailKind = "change_notice"
)

// wording is what a kind of mail says. None uses the account's name: anyone can
// sign up with another's address, and could then write to them through it.
type wording struct {
	Subject, Lead, Action, Closing string
	Path                           string
	LinkLife                       time.Duration // Zero for a link with no token.
}

var wordings = map[mailKind]wording{
	verifyEmail: {
		Subject: "Verify your email", Action: "Verify email", Path: "/verify-email", LinkLife: 24 * time.Hour,
		Lead: "Welcome to Errand. Please confirm that this address is yours.",
		Closing: "The link works once, for 24 hours. " +
			"If you did not sign up, someone else used your address and has a password for the account. " +
			"Do not verify it: open the link and reset the password, which locks them out.",
	},
	resetPassword: {
		Subject: "Reset your password", Action: "Choose a new password", Path: "/reset-password", LinkLife: time.Hour,
		Lead:    "Someone asked to reset the password of your Errand account.",
		Closing: "The link works once, for one hour. If it was not you, ignore this mail: your password stays as it is.",
	},
	changeEmail: {
		Subject: "Confirm your new email", Action: "Confirm email", Path: "/verify-email", LinkLife: 24 * time.Hour,
		Lead:    "Someone asked to move their Errand account to this address.",
		Closing: "The link works once, for 24 hours. If it was not you, do not confirm: that would put your address on their account.",
	},
	changeNotice: {
		Subject: "A change of your email was requested", Action: "It was not me", Path: "/forgot-password",
		Lead:    "Someone signed in to your Errand account and asked to move it to another address.",
		Closing: "If it was you, there is nothing to do here. If not, set a new password now: that cancels a change that is not yet confirmed.",
	},
}

//go:embed mail.html
var mailHTML string

var mailTemplate = template.Must(template.New("mail").Parse(mailHTML))

func (w wording) compose(to input.Email, publicURL, secret string) (mail.Message, error) {
	link := publicURL + w.Path
	if w.LinkLife > 0 {
		// A fragment reaches no server, so no log holds the token and no scanner spends it.
		link += "#token=" + secret
	}
	var html strings.Builder
	err := mailTemplate.Execute(&html, struct {
		Wording wording
		Link    string
	}{w, link})
	return mail.Message{
		To: to, Subject: w.Subject, HTML: html.String(),
		Text: w.Lead + "\n\n" + w.Action + ":\n" + link + "\n\n" + w.Closing + "\n",
	}, err
}
