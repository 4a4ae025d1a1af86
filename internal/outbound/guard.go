package outbound

import (
	"errors"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"code.dny.dev/ssrf"
)

// ErrNotAllowed is in the chain of an error for an address that the guard refuses.
var ErrNotAllowed = errors.New("the address is not allowed")

// These follow a field's name in a refusal.
var (
	errNoURL     = errors.New("must be a whole URL, such as https://example.com/hooks")
	errUserinfo  = errors.New("must not have a user name or a password")
	errNotPublic = errors.New("must lead to a public address")
	errNotHTTPS  = errors.New("must use https, on port 443")
)

// guard decides which addresses may be called. Beside the public ones, those are the networks of OUTBOUND_ALLOW.
type guard struct{ allowed []netip.Prefix }

var public = ssrf.New()

func (g guard) isListed(addr netip.Addr) bool {
	return slices.ContainsFunc(g.allowed, func(network netip.Prefix) bool { return network.Contains(addr.Unmap()) })
}

// checkAddress is the rule for a connection.
func (g guard) checkAddress(scheme string, to netip.AddrPort) error {
	switch {
	case g.isListed(to.Addr()):
		return nil
	case public.SafeAddr(to.Addr().Unmap()) != nil:
		return errNotPublic
	case scheme != "https" || to.Port() != 443:
		return errNotHTTPS
	default:
		return nil
	}
}

// numeric is a host such as 2130706433 or 0x7f.1, which some resolvers read as an address.
var numeric = regexp.MustCompile(`(?:^|\.)(?:\d+|0x[0-9a-f]*)$`)

// checkURL refuses what can be told with no lookup. A name is judged by its addresses, at each connection.
func (g guard) checkURL(u *url.URL) error {
	host := strings.TrimSuffix(strings.ToLower(u.Hostname()), ".")
	port, isKnownScheme := map[string]uint64{"https": 443, "http": 80}[u.Scheme]
	var err error
	if u.Port() != "" {
		port, err = strconv.ParseUint(u.Port(), 10, 16)
	}
	switch {
	case !isKnownScheme || host == "" || err != nil || port == 0:
		return errNoURL
	case u.User != nil:
		return errUserinfo
	case host == "localhost" || strings.HasSuffix(host, ".localhost"):
		if g.isListed(netip.IPv6Loopback()) {
			return nil
		}
		host = "127.0.0.1"
	}
	switch addr, err := netip.ParseAddr(host); {
	case err == nil:
		return g.checkAddress(u.Scheme, netip.AddrPortFrom(addr, uint16(port)))
	case numeric.MatchString(host):
		return errNoURL
	case len(g.allowed) > 0: // The name may be in one of those networks.
		return nil
	case !strings.Contains(host, "."):
		return errNotPublic
	case u.Scheme != "https" || port != 443:
		return errNotHTTPS
	default:
		return nil
	}
}
