package workspaces

import (
	"regexp"
	"strings"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

// The mails, for [auth.Reword]. In both, {workspace} stands for its name.
const (
	InvitationMail auth.MailKind = "errand_workspace_invitation" // It also has {sender}, which is an email, and {role}.
	NewOwnerMail   auth.MailKind = "errand_workspace_new_owner"
)

// Anyone can name a workspace, so the name is in no subject, and is said to be the sender's.
var (
	invitationWording = auth.Wording{
		Subject: "You are invited to a workspace on {app}",
		Lead:    "{sender} has invited you to their workspace “{workspace}” on {app}, with the role {role}.",
		Action:  "See the invitation",
		Closing: "The link works once, for seven days, and only for this address. If you do not know the sender, ignore this mail.",
	}
	newOwnerWording = auth.Wording{
		Subject: "You now own a workspace on {app}",
		Lead:    "The last owner of the workspace “{workspace}” is gone, so you have become its owner.",
		Action:  "See the workspace",
		Closing: "You can appoint another owner and leave, or delete it.",
	}
)

func (s *Service) post(kind auth.MailKind, to input.Email, workspace Workspace, link string) letters.Post {
	wording := s.outbox.WordingOf(letters.Kind(kind))
	return letters.Post{To: to, Wording: wording, Link: link, Values: []string{"{workspace}", inert(workspace.Name)}}
}

var (
	// unseen is line breaks, controls, and the marks that reorder or hide text. Joiners are part of words and emoji, and stay.
	unseen = regexp.MustCompile(`[\pZ\p{Cc}\x{200B}\x{202A}-\x{202E}\x{2060}-\x{2069}\x{FEFF}]+`)
	// linking is what makes a mail program see an address in text: the dot of a host, or the colon of a scheme.
	linking = regexp.MustCompile(`[.。．｡]+|:`)
	// quoting could seem to end the name, and so pass its rest off as the mail's own words.
	quoting = regexp.MustCompile(`["“”„‟«»＂″〝〞]`)
	// plainEmail is one that reads as nothing else.
	plainEmail = regexp.MustCompile(`^[\pL\pM\pN._+'-]{1,64}@[^@]{1,64}$`)
)

// inert is a name as one line, in which a mail program finds nothing to click.
func inert(name string) string {
	spaced := linking.ReplaceAllString(quoting.ReplaceAllString(name, "'"), "$0 ")
	return strings.TrimSpace(unseen.ReplaceAllString(spaced, " "))
}

func inertEmail(email input.Email) string {
	if plainEmail.MatchString(string(email)) {
		return string(email)
	}
	return inert(text.Clip(string(email), nameLength.Max))
}
