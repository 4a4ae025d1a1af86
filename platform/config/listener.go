package config

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"
)

var hostName = regexp.MustCompile(`^[\w.-]+$`)

func (r *reader) listener(c *Config) {
	c.Host = strings.Trim(r.text("HOST", "127.0.0.1"), "[]")
	if _, err := netip.ParseAddr(c.Host); err != nil && !hostName.MatchString(c.Host) {
		r.reject("HOST", "must be an IP address or a host name, with no scheme or port")
	}
	c.Port = r.number("PORT", 3000, 1, 65535)

	delay := 0
	if c.Mode == Serve {
		delay = 2
	}
	c.ShutdownDelay = time.Duration(r.number("SHUTDOWN_DELAY_SECONDS", delay, 0, 300)) * time.Second

	if c.MetricsAddr = r.text("METRICS_ADDR", ""); c.MetricsAddr != "" {
		if _, port, err := net.SplitHostPort(c.MetricsAddr); err != nil || !validPort(port) {
			r.reject("METRICS_ADDR", "must be a host and a port such as 127.0.0.1:9090")
		}
	}
	r.certificate(c)
	allowHTTP := r.flag("ALLOW_INSECURE_HTTP", false) || c.Mode != Serve
	r.publicURL(c, allowHTTP)
	if c.AppURL = r.webURL("APP_URL", "https://app.example.com", allowHTTP); c.AppURL != nil {
		// As its own pages will name it, for a provider's redirect.
		c.AppURL.Host = withoutOwnPort(c.AppURL.Scheme, strings.ToLower(c.AppURL.Host))
	}
	c.TrustedProxies = r.networks("TRUSTED_PROXIES")
	r.corsOrigins(c)
}

func (r *reader) certificate(c *Config) {
	c.TLSCertFile, c.TLSKeyFile = r.text("TLS_CERT_FILE", ""), r.text("TLS_KEY_FILE", "")
	switch {
	case (c.TLSCertFile == "") != (c.TLSKeyFile == ""):
		r.reject("TLS_CERT_FILE", "and TLS_KEY_FILE must be set together")
	case c.TLSCertFile != "" && c.Mode != Tool:
		if _, err := tls.LoadX509KeyPair(c.TLSCertFile, c.TLSKeyFile); err != nil {
			r.reject("TLS_CERT_FILE", "and TLS_KEY_FILE must name readable PEM files: a certificate and its key")
		}
	}
}

func (r *reader) publicURL(c *Config, allowHTTP bool) {
	own := &url.URL{Scheme: "http", Host: fmt.Sprintf("localhost:%d", c.Port)}
	if c.TLSCertFile != "" {
		own.Scheme = "https"
	}
	c.PublicURL = cmp.Or(r.webURL("PUBLIC_URL", "https://errand.example.com", allowHTTP), own)
	if r.text("PUBLIC_URL", "") == "" && c.Mode == Serve && !IsLoopback(c.Host) {
		r.reject("PUBLIC_URL", "is required when HOST is not loopback: the address that people open, such as https://errand.example.com")
	}
}

// webURL is nil for a setting that is missing or bad.
func (r *reader) webURL(name, example string, allowHTTP bool) *url.URL {
	value := r.text(name, "")
	switch u, ok := parseWebURL(value); {
	case value == "":
	case !ok:
		r.reject(name, "must be a URL such as "+example+", with no query")
	case u.Scheme == "http" && !IsLoopback(u.Hostname()) && !allowHTTP:
		r.reject(name, "must start with https://, or passwords travel in the clear; ALLOW_INSECURE_HTTP=true accepts that")
	default:
		return u
	}
	return nil
}

func (r *reader) corsOrigins(c *Config) {
	for _, item := range r.list("CORS_ORIGINS") {
		if item != "*" {
			u, ok := parseWebURL(strings.ToLower(item))
			if !ok || u.Path != "" || strings.Contains(u.Host, "*") {
				r.reject("CORS_ORIGINS", "must be * or origins such as https://app.example.com, separated by commas")
				return
			}
			item = withoutOwnPort(u.Scheme, u.String())
		}
		c.CORSOrigins = append(c.CORSOrigins, item)
	}
}

// withoutOwnPort leaves out the port that a scheme has by default, as browsers do.
func withoutOwnPort(scheme, address string) string {
	return strings.TrimSuffix(address, map[string]string{"http": ":80", "https": ":443"}[scheme])
}

func parseWebURL(value string) (*url.URL, bool) {
	u, err := url.Parse(strings.TrimRight(value, "/"))
	return u, err == nil && (u.Scheme == "http" || u.Scheme == "https") &&
		validAuthority(u) && u.User == nil && !strings.ContainsAny(value, "?#")
}

func validAuthority(u *url.URL) bool {
	return u.Hostname() != "" && (u.Port() == "" || validPort(u.Port()))
}

func validPort(port string) bool {
	n, err := strconv.ParseUint(port, 10, 16)
	return err == nil && n > 0
}
