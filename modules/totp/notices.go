package totp

import "github.com/errand-dev/errand/modules/auth"

// The notices, for [auth.Reword].
const (
	EnabledMail  auth.MailKind = "totp_enabled"
	DisabledMail auth.MailKind = "totp_disabled"
	GuessedMail  auth.MailKind = "totp_guessed"
)

var (
	enabledWording = auth.Wording{
		Subject: "A second factor was turned on",
		Lead:    "Logging in to your {app} account now takes a code from an authenticator app.",
		Action:  "It was not me",
		Closing: "If it was you, keep your recovery codes somewhere safe. " +
			"If not, set a new password now, and ask an administrator to remove the second factor.",
	}
	disabledWording = auth.Wording{
		Subject: "Your second factor was turned off",
		Lead:    "Logging in to your {app} account no longer takes a code from an authenticator app.",
		Action:  "It was not me",
		Closing: "If you asked for this, there is nothing to do. If not, set a new password now.",
	}
	guessedWording = auth.Wording{
		Subject: "Too many wrong codes were tried",
		Lead:    "Someone got past the first step of logging in to your {app} account, and then gave five wrong codes.",
		Action:  "It was not me",
		Closing: "If it was you, try again in 15 minutes. If not, someone knows your password, " +
			"or can use a provider that you have linked: set a new password now.",
	}
)
