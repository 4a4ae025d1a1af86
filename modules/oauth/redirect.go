package oauth

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

const maxRedirects, maxURL = 10, 500

var (
	// plainURL has none of the characters that browsers and Go read differently, and no fragment. A host outside ASCII is in Punycode.
	plainURL = regexp.MustCompile(`^[\w.~:/?\[\]@!$&'()*+,;=%-]+$`)
	// unsafeScheme runs code, opens local data, wraps another URL, or is some other network protocol. Any other is taken for a native app's own.
	unsafeScheme = regexp.MustCompile(`^(?:.*script|data|blob|file|filesystem|about|view-source|jar|mhtml|res|resource|content|intent|android-app|` +
		`shell|search|search-ms|ms-.*|microsoft-edge.*|chrome.*|googlechrome.*|moz-.*|safari-.*|x-safari-.*|itms.*|feed|` +
		`wss?|s?ftps?|tftp|smb|nfs|afp|ssh|telnet|vnc|rdp|ldaps?|gopher|mailto|tel|sms|facetime.*|urn)$`)
)

// checkRedirects is the rule for what any client may register.
func checkRedirects(uris []string) error {
	if len(uris) > maxRedirects {
		return errRedirectURI.Saying(fmt.Sprintf("A client has at most %d redirect URIs", maxRedirects))
	}
	for i, uri := range uris {
		if problem := problemOf(uri); problem != "" {
			return errRedirectURI.Saying(fmt.Sprintf("Redirect URI %d %s", i+1, problem))
		}
	}
	return nil
}

func problemOf(uri string) string {
	if len(uri) > maxURL {
		return fmt.Sprintf("must have at most %d characters", maxURL)
	}
	u, err := url.Parse(uri)
	switch {
	case err != nil || !plainURL.MatchString(uri) || u.Scheme == "" || u.User != nil || strings.ContainsAny(u.Host, "*%") || !plainURL.MatchString("/"+u.Host):
		return "must be a whole URL in ASCII, with no space, fragment, user name or wildcard"
	case unsafeScheme.MatchString(u.Scheme):
		return "has a scheme that is not safe to send a browser to"
	case u.Scheme == "http" && !isLoopback(u):
		return "must use https, unless its host is localhost, 127.0.0.1 or [::1]"
	case u.Opaque != "" || u.Scheme == "https" && u.Hostname() == "":
		return "must be like https://example.com/callback or com.example.app:/callback"
	default:
		return ""
	}
}

func isLoopback(u *url.URL) bool {
	return slices.Contains([]string{"localhost", "127.0.0.1", "::1"}, u.Hostname())
}

// loopbackPort may differ from the registered one, since a native app listens wherever it can (RFC 8252).
var loopbackPort = regexp.MustCompile(`^(http://(?:localhost|127\.0\.0\.1|\[::1\])):\d{1,5}([/?]|$)`)

// redirectFor returns where to send a browser. A client with one redirect URI need not name it.
func (c client) redirectFor(given string) (string, error) {
	if given == "" && len(c.redirectURIs) == 1 {
		return c.redirectURIs[0], nil
	}
	withoutPort := func(uri string) string { return loopbackPort.ReplaceAllString(uri, "$1$2") }
	if slices.ContainsFunc(c.redirectURIs, func(uri string) bool { return withoutPort(uri) == withoutPort(given) }) && problemOf(given) == "" {
		return given, nil
	}
	return "", errRequest.Saying("redirect_uri must be exactly one of those that the client registered")
}
