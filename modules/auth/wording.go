package auth

import (
	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/module"
)

// MailKind is one of this module's mails. It is stored, so a value never changes.
type MailKind string

// The mails.
const (
	VerifyEmailMail   MailKind = "verify_email"
	ResetPasswordMail MailKind = "reset_password"
	ChangeEmailMail   MailKind = "change_email"  // To the new address.
	ChangeNoticeMail  MailKind = "change_notice" // To the old one.
	WaysDroppedMail   MailKind = "ways_dropped"
	InvitationMail    MailKind = "invitation"
)

// Wording is what a mail says, in plain text, where {app} stands for APP_NAME. It cannot use
// the account's name: anyone can sign up with another's address, and could then write to them.
type Wording struct {
	Subject string
	Lead    string // Before the link.
	Action  string // The link's label.
	Closing string // After it.
}

// Reword is an option for module.New that replaces what a mail says. An empty field stays as it is.
func Reword(kind MailKind, wording Wording) fx.Option {
	return module.Contribute[rewording](func() rewording { return rewording{kind: kind, wording: wording} })
}

type rewording struct {
	kind    MailKind
	wording Wording
	isNew   bool // It declares a notice.
}

var standardWordings = map[MailKind]Wording{
	VerifyEmailMail: {
		Subject: "Verify your email",
		Lead:    "Welcome to {app}. Please confirm that this address is yours.",
		Action:  "Verify email",
		Closing: "The link works once, for 24 hours. " +
			"If you did not sign up, someone else used your address and has a password for the account. " +
			"Do not verify it: open the link and reset the password, which locks them out.",
	},
	ResetPasswordMail: {
		Subject: "Reset your password",
		Lead:    "Someone asked to reset the password of your {app} account.",
		Action:  "Choose a new password",
		Closing: "The link works once, for one hour. If it was not you, ignore this mail: your password stays as it is.",
	},
	ChangeEmailMail: {
		Subject: "Confirm your new email",
		Lead:    "Someone asked to move their {app} account to this address.",
		Action:  "Confirm email",
		Closing: "The link works once, for 24 hours. If it was not you, do not confirm: that would put your address on their account.",
	},
	InvitationMail: {
		Subject: "You are invited to {app}",
		Lead:    "An administrator has made an account for you at {app}.",
		Action:  "Choose a password",
		Closing: "The link works once, for seven days. After that, ask for a new one with \"Forgot your password?\" on the login page.",
	},
	WaysDroppedMail: {
		Subject: "Your other ways to log in were removed",
		Lead:    "The password of your {app} account was reset. That removed its second factor, passkeys and linked accounts.",
		Action:  "It was not me",
		Closing: "They were added before anyone had shown that this address is theirs. If they were yours, add them again on the Account page.",
	},
	ChangeNoticeMail: {
		Subject: "A change of your email was requested",
		Lead:    "Someone signed in to your {app} account and asked to move it to another address.",
		Action:  "It was not me",
		Closing: "If it was you, there is nothing to do here. If not, set a new password now: that cancels a change that is not yet confirmed.",
	},
}
