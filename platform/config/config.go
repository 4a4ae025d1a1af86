// Package config reads Errand's settings and reports every bad one at once.
package config

import (
	"cmp"
	"log/slog"
	"net"
	"net/mail"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Mode is what the settings are read for. It decides the defaults and what is required.
type Mode int

// The modes.
const (
	Serve Mode = iota // Production: a database and a secret are required.
	Dev               // A laptop: nothing is required.
	Tool              // A one-off command, which serves nothing.
)

// Config holds every setting. docs/settings.md describes them.
type Config struct {
	Mode Mode
	// Source is where the settings came from. A module reads its own from it.
	Source Source

	AppName string

	DatabaseURL string
	DataDir     string

	JWTSecret          string
	JWTPreviousSecrets []string
	JWTAlgorithm       string
	JWTAlsoAccept      []string
	JWTAudience        string
	JWTExpiry          time.Duration

	Host           string
	Port           int
	PublicURL      *url.URL
	AppURL         *url.URL // Nil, unless the product has a front end of its own.
	TLSCertFile    string
	TLSKeyFile     string
	TrustedProxies []netip.Prefix
	OutboundAllow  []netip.Prefix
	CORSOrigins    []string
	ShutdownDelay  time.Duration
	MetricsAddr    string

	SMTPURL  *url.URL
	MailFrom *mail.Address

	BcryptCost           int
	PasswordMinLength    int
	AllowSignup          bool
	RequireVerifiedEmail bool
	RateLimit            bool

	DisableModules []string
	LogLevel       slog.Level
	LogFormat      string

	asked *asked
}

// Load reads the settings. Its error is [Problems], and the Config then holds
// the settings that were good.
func Load(mode Mode, source Source) (Config, error) {
	names := &asked{names: map[string]bool{}}
	source = names.watch(source)
	r := &reader{source: source}
	c := Config{
		asked:                names,
		Mode:                 mode,
		Source:               source,
		AppName:              r.appName(),
		DatabaseURL:          r.databaseURL(mode == Serve),
		DataDir:              r.text("DATA_DIR", ".errand"),
		BcryptCost:           r.number("BCRYPT_COST", 12, 4, 16),
		PasswordMinLength:    r.number("PASSWORD_MIN_LENGTH", 0, 0, 127),
		AllowSignup:          r.flag("ALLOW_SIGNUP", true),
		RequireVerifiedEmail: r.flag("REQUIRE_VERIFIED_EMAIL", false),
		RateLimit:            r.flag("RATE_LIMIT", true),
		DisableModules:       r.list("DISABLE_MODULES"),
	}
	r.logging(&c)
	r.tokens(&c)
	r.listener(&c)
	r.outbound(&c)
	r.mail(&c)
	if len(r.problems) > 0 {
		return c, r.problems
	}
	return c, nil
}

// Addr is the address to listen on.
func (c Config) Addr() string { return net.JoinHostPort(c.Host, strconv.Itoa(c.Port)) }

// BasePath is the path of PUBLIC_URL, such as "/errand", or "". A proxy strips it
// from requests, so routes leave it out, and every path that a client is given has it.
func (c Config) BasePath() string { return c.PublicURL.EscapedPath() }

// Link is the address at which people open a path of the product, such as "/login": under APP_URL, or else under PUBLIC_URL.
func (c Config) Link(path string) string { return cmp.Or(c.AppURL, c.PublicURL).String() + path }

// Warnings lists the settings that are allowed but seldom meant.
func (c Config) Warnings() []string {
	var warnings []string
	if c.BcryptCost < 10 {
		warnings = append(warnings, "BCRYPT_COST is below 10: stolen hashes would be cheap to crack")
	}
	if isGuessable(c.JWTSecret) {
		warnings = append(warnings, "JWT_SECRET is easy to guess, and whoever does can be anyone: make one with `openssl rand -hex 32`")
	}
	if slices.ContainsFunc(c.JWTPreviousSecrets, isGuessable) {
		warnings = append(warnings, "JWT_PREVIOUS_SECRETS has a secret that is easy to guess: remove it")
	}
	if !c.RateLimit {
		warnings = append(warnings, "RATE_LIMIT is off: passwords and codes can be guessed without limit")
	}
	if c.Mode == Serve && c.SMTPURL == nil {
		warnings = append(warnings, "SMTP_URL is not set: no one can verify an email or reset a password, other than through errand users")
		if c.RequireVerifiedEmail {
			warnings = append(warnings, "REQUIRE_VERIFIED_EMAIL is on and SMTP_URL is not set: "+
				"a new account could never sign in, so sign-up answers 503")
		}
	}
	return warnings
}

// Problems is a list of bad settings, each a sentence that starts with the setting's name.
type Problems []string

func (p Problems) Error() string {
	return "the settings are not valid:\n  - " + strings.Join(p, "\n  - ")
}

// IsLoopback reports whether host is a name or an address of this machine alone.
func IsLoopback(host string) bool {
	addr, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && addr.IsLoopback()
}
