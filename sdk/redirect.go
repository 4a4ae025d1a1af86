package sdk

import (
	"net/http"
	"strings"
)

const maxRedirects = 10

// guardingRedirects returns a copy of client that stops at a redirect which
// would make a call mean something else. The call's error then names it.
func guardingRedirects(client *http.Client) *http.Client {
	guarded := *client
	guarded.CheckRedirect = func(next *http.Request, via []*http.Request) error {
		first := via[0]
		// A write that is turned into a GET would seem to succeed.
		if next.Method != first.Method || len(via) >= maxRedirects {
			return http.ErrUseLastResponse
		}
		if client.CheckRedirect != nil {
			if err := client.CheckRedirect(next, via); err != nil {
				return err
			}
		} else if first.ContentLength > 0 && !withinHost(next, first) {
			return http.ErrUseLastResponse // The body may hold a password.
		}
		// net/http drops the token on the way to another host, which would answer 401.
		if first.Header.Get("Authorization") != "" && next.Header.Get("Authorization") == "" {
			return http.ErrUseLastResponse
		}
		return nil
	}
	return &guarded
}

// withinHost is net/http's rule for keeping credentials: the same host, or a name under it.
func withinHost(next, first *http.Request) bool {
	return strings.HasSuffix("."+strings.ToLower(next.URL.Hostname()), "."+strings.ToLower(first.URL.Hostname()))
}
