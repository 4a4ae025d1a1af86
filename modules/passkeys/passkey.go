package passkeys

import (
	"cmp"
	"errors"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"
	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/text"
)

// passkey is the public half of one.
type passkey struct {
	id, owner  uuid.UUID
	name       string
	credential webauthn.Credential
	createdAt  time.Time
	lastUsedAt *time.Time
}

// holder is an account as the library sees it.
type holder struct {
	user        users.User
	credentials []webauthn.Credential
}

func (h holder) WebAuthnID() []byte                         { return h.user.ID[:] }
func (h holder) WebAuthnName() string                       { return string(h.user.Email) }
func (h holder) WebAuthnDisplayName() string                { return cmp.Or(h.user.Name, string(h.user.Email)) }
func (h holder) WebAuthnCredentials() []webauthn.Credential { return h.credentials }

// reason is the library's words for why it refused a credential.
func reason(err error) string {
	if refusal, ok := errors.AsType[*protocol.Error](err); ok {
		return text.Clip(refusal.Details, 200)
	}
	return "it cannot be read"
}
