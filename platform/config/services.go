package config

import (
	"cmp"
	"log/slog"
	"math"
	"net/mail"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/errand-dev/errand/platform/text"
)

const minSecretLength = 32

var algorithms = []string{"HS256", "HS384", "HS512", "ES256"}

func (r *reader) appName() string {
	const fallback, longest = "Errand", 60
	name := r.text("APP_NAME", fallback)
	if !utf8.ValidString(name) || utf8.RuneCountInString(name) > longest || strings.ContainsFunc(name, unicode.IsControl) {
		r.reject("APP_NAME", "must be one line of at most 60 characters")
		return fallback
	}
	return name
}

func (r *reader) databaseURL(required bool) string {
	const example = "postgres://user:password@host:5432/errand" //nolint:gosec // An example.
	value := r.secret("DATABASE_URL")
	if value == "" {
		if required {
			r.reject("DATABASE_URL", "is required, such as "+example+" (errand dev needs none)")
		}
	} else if _, err := pgxpool.ParseConfig(value); err != nil {
		// pgx's own message quotes the URL, and cannot always find the password in a broken one.
		r.reject("DATABASE_URL", "must be a URL such as "+example+
			", with special characters percent-encoded, valid parameters, and readable certificate files")
	}
	return value
}

func (r *reader) logging(c *Config) {
	format := "text"
	if c.Mode == Serve {
		format = "json"
	}
	c.LogFormat = r.choice("LOG_FORMAT", format, "json", "text")
	c.LogLevel = map[string]slog.Level{
		"debug": slog.LevelDebug, "info": slog.LevelInfo, "warn": slog.LevelWarn, "error": slog.LevelError,
	}[r.choice("LOG_LEVEL", "info", "debug", "info", "warn", "error")]
}

func (r *reader) tokens(c *Config) {
	secret, alias := r.secret("JWT_SECRET"), r.secret("JWT_SECRET_KEY")
	c.JWTSecret = cmp.Or(secret, alias)
	switch {
	case secret != "" && alias != "" && secret != alias:
		r.reject("JWT_SECRET", "and JWT_SECRET_KEY are two names for one setting, and differ: set only one")
	case c.JWTSecret == "" && c.Mode == Serve:
		r.reject("JWT_SECRET", "is required: make one with `openssl rand -hex 32`")
	case c.JWTSecret != "" && utf8.RuneCountInString(c.JWTSecret) < minSecretLength:
		r.reject("JWT_SECRET", "(or JWT_SECRET_KEY) must have at least 32 characters: make one with `openssl rand -hex 32`")
	}

	list := r.secret("JWT_PREVIOUS_SECRETS")
	if r.text("JWT_PREVIOUS_SECRETS_FILE", "") != "" {
		list = lineBreak.ReplaceAllString(list, ",") // A file is as likely to have one on each line.
	}
	for previous := range strings.SplitSeq(list, ",") {
		if previous = text.Trim(previous); previous == "" {
			continue
		}
		if utf8.RuneCountInString(previous) < minSecretLength {
			r.reject("JWT_PREVIOUS_SECRETS", "must be secrets of at least 32 characters, separated by commas")
			break
		}
		c.JWTPreviousSecrets = append(c.JWTPreviousSecrets, previous)
	}

	c.JWTAlgorithm = r.choice("JWT_ALGORITHM", "HS256", algorithms...)
	for _, algorithm := range r.list("JWT_ALSO_ACCEPT") {
		if algorithm = strings.ToUpper(algorithm); !slices.Contains(algorithms, algorithm) {
			r.reject("JWT_ALSO_ACCEPT", "must be some of "+strings.Join(algorithms, ", ")+", separated by commas")
			break
		}
		c.JWTAlsoAccept = append(c.JWTAlsoAccept, algorithm)
	}
	c.JWTAudience = r.text("JWT_AUDIENCE", "errand")

	hours, err := strconv.ParseFloat(r.text("JWT_EXPIRY_HOURS", "24"), 64)
	if seconds := math.Round(hours * 3600); err == nil && seconds >= 1 && hours <= 87600 {
		c.JWTExpiry = time.Duration(seconds) * time.Second
	} else {
		r.reject("JWT_EXPIRY_HOURS", "must be a number of hours such as 24 or 0.25, from one second to ten years")
	}
}

func (r *reader) mail(c *Config) {
	if value := r.secret("SMTP_URL"); value != "" {
		u, err := url.Parse(value)
		switch {
		case err != nil || u.Scheme != "smtp" && u.Scheme != "smtps" || !validAuthority(u) || len(u.Path) > 1 || u.Fragment != "":
			r.reject("SMTP_URL", "must be a URL such as smtp://user:password@host:587 or smtps://…, with special characters percent-encoded")
		case u.RawQuery != "" && (u.RawQuery != "tls=off" || u.Scheme != "smtp"):
			r.reject("SMTP_URL", "takes no parameter other than ?tls=off, and that only with smtp://")
		default:
			c.SMTPURL = u
		}
		if c.Mode == Serve && r.text("MAIL_FROM", "") == "" {
			r.reject("MAIL_FROM", "is required with SMTP_URL, such as Errand <errand@example.com>")
		}
	}
	fallback := mail.Address{Name: c.AppName, Address: "errand@localhost"}
	var err error
	if c.MailFrom, err = mail.ParseAddress(r.text("MAIL_FROM", fallback.String())); err != nil {
		r.reject("MAIL_FROM", "must be an address such as Errand <errand@example.com>")
	}
}
