package passkeys

import (
	"cmp"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"
	"golang.org/x/net/idna"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/fault"
)

// ceremonyLife is how long someone has between the options and their answer.
const ceremonyLife = 5 * time.Minute

var errNoParty = fault.ErrNotConfigured.Saying(
	"Passkeys need a PUBLIC_URL with https and a domain name, or on localhost, or else PASSKEY_RP_ID and PASSKEY_ORIGINS")

type settings struct {
	id      string
	origins []origin
}

func readSettings(r *config.Reader) (s settings) {
	if given := r.Text("PASSKEY_RP_ID", ""); given != "" {
		if s.id = domainOf(given); s.id == "" {
			r.Reject("PASSKEY_RP_ID", "must be a domain such as example.com, with no scheme or port")
		}
	}
	for _, given := range r.Words("PASSKEY_ORIGINS") {
		u, err := url.Parse(given)
		if err != nil || strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment != "" || originOf(u) == (origin{}) {
			r.Reject("PASSKEY_ORIGINS", "must be origins such as https://app.example.com or http://localhost:5173, with no path")
			break
		}
		s.origins = append(s.origins, originOf(u))
	}
	return s
}

// domainOf returns a host as a browser writes it, or "" if it cannot be a relying party.
func domainOf(host string) string {
	domain, err := idna.Lookup.ToASCII(host)
	if err != nil || protocol.ValidateRPID(domain) != nil {
		return ""
	}
	return domain
}

type origin struct{ domain, url string }

// originOf is zero where browsers have no passkeys.
func originOf(u *url.URL) origin {
	o := origin{domain: domainOf(u.Hostname())}
	if o.domain == "" || u.Scheme != "https" && (u.Scheme != "http" || !o.isUnder("localhost")) {
		return origin{}
	}
	o.url = u.Scheme + "://" + o.domain
	if port := u.Port(); port != "" && u.Scheme+port != "https443" && u.Scheme+port != "http80" {
		o.url += ":" + port
	}
	return o
}

func (o origin) isUnder(id string) bool { return strings.HasSuffix("."+o.domain, "."+id) }

// party is this server as a relying party. It has no WebAuthn if no origin can use passkeys.
type party struct {
	*webauthn.WebAuthn
	// ownOrigin is that of Errand's own pages, if they can.
	ownOrigin string
}

func newParty(cfg config.Config, s settings) (p party, err error) {
	id := cmp.Or(s.id, domainOf(cfg.PublicURL.Hostname()))
	var origins []string
	if own := originOf(cfg.PublicURL); own != (origin{}) && own.isUnder(id) {
		p.ownOrigin, origins = own.url, append(origins, own.url)
	}
	for _, o := range s.origins {
		if !o.isUnder(id) {
			return party{}, fmt.Errorf("PASSKEY_ORIGINS has %s, so PASSKEY_RP_ID must be %s or a domain above it", o.url, o.domain)
		}
		origins = append(origins, o.url)
	}
	if len(origins) == 0 && s.id != "" {
		return party{}, fmt.Errorf("PASSKEY_RP_ID needs PASSKEY_ORIGINS, since PUBLIC_URL is not https on %s or under it", id)
	}
	if len(origins) == 0 {
		return party{}, nil
	}
	timeout := webauthn.TimeoutConfig{Timeout: ceremonyLife} // The ticket enforces it.
	p.WebAuthn, err = webauthn.New(&webauthn.Config{
		RPID: id, RPDisplayName: cfg.AppName, RPOrigins: origins,
		AttestationPreference: protocol.PreferNoAttestation,
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey: protocol.ResidentKeyRequirementRequired, RequireResidentKey: new(true), UserVerification: protocol.VerificationRequired,
		},
		Timeouts: webauthn.TimeoutsConfig{Login: timeout, Registration: timeout},
		// Password managers report extensions that no one asked for.
		ExtensionsUnsolicitedOutputPolicy: protocol.UnsolicitedOutputPolicyIgnore,
	})
	return p, err
}

func (p party) ready() error {
	if p.WebAuthn == nil {
		return errNoParty
	}
	return nil
}
