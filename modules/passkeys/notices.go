package passkeys

import "github.com/errand-dev/errand/modules/auth"

// The notices, for [auth.Reword].
const (
	AddedMail   auth.MailKind = "passkey_added"
	RemovedMail auth.MailKind = "passkey_removed"
)

var (
	addedWording = auth.Wording{
		Subject: "A passkey was added",
		Lead:    "Someone added a passkey to your {app} account. It logs in with no password.",
		Action:  "It was not me",
		Closing: "If it was you, there is nothing to do. If not, set a new password now, and then remove the passkey on the Account page.",
	}
	removedWording = auth.Wording{
		Subject: "A passkey was removed",
		Lead:    "Someone removed a passkey from your {app} account.",
		Action:  "It was not me",
		Closing: "If it was you, there is nothing to do. If not, set a new password now.",
	}
)
