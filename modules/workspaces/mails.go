package workspaces

import (
	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/letters"
	"github.com/errand-dev/errand/platform/input"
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
	return letters.Post{To: to, Wording: wording, Link: link, Values: map[string]string{"workspace": workspace.Name}}
}
