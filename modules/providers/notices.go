package providers

import "github.com/errand-dev/errand/modules/auth"

// The notices, for [auth.Reword].
const (
	LinkedMail   auth.MailKind = "provider_linked"
	UnlinkedMail auth.MailKind = "provider_unlinked"
)

var (
	linkedWording = auth.Wording{
		Subject: "Another account was linked",
		Lead:    "Someone linked an account at another service to your {app} account. It logs in with no password.",
		Action:  "It was not me",
		Closing: "If it was you, there is nothing to do. If not, set a new password now, and then remove the link on the Account page.",
	}
	unlinkedWording = auth.Wording{
		Subject: "Another account was unlinked",
		Lead:    "Someone unlinked an account at another service from your {app} account.",
		Action:  "It was not me",
		Closing: "If it was you, there is nothing to do. If not, set a new password now.",
	}
)
