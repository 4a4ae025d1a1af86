package config

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

const secret = "0123456789abcdef0123456789abcdef"

func load(mode Mode, settings map[string]string) (Config, error) {
	all := map[string]string{"DATABASE_URL": "postgres://db/errand", "JWT_SECRET": secret}
	maps.Copy(all, settings)
	return Load(mode, func(name string) string { return all[name] })
}

func TestDefaults(t *testing.T) {
	c, err := load(Serve, nil)
	if err != nil || c.Addr() != "127.0.0.1:3000" || c.PublicURL.String() != "http://localhost:3000" ||
		c.JWTExpiry != 24*time.Hour || c.BcryptCost != 12 || c.LogFormat != "json" || !c.AllowSignup || !c.RateLimit {
		t.Errorf("got %+v, %v", c, err)
	}
	if c, err = Load(Dev, func(string) string { return "" }); err != nil || c.LogFormat != "text" || c.Warnings() != nil {
		t.Errorf("dev needs nothing, but got %+v, %v", c, err)
	}
}

func TestOnlyDevReachesLoopbackWithNoSetting(t *testing.T) {
	for _, c := range []struct {
		mode        Mode
		given, want string
	}{
		{Serve, "", "[]"},
		{Dev, "", "[127.0.0.0/8 ::1/128]"},
		{Dev, "10.1.0.0/16, 192.168.1.5", "[10.1.0.0/16 192.168.1.5/32]"},
	} {
		if cfg, err := load(c.mode, map[string]string{"OUTBOUND_ALLOW": c.given}); err != nil || fmt.Sprint(cfg.OutboundAllow) != c.want {
			t.Errorf("%+v: got %v, %v", c, cfg.OutboundAllow, err)
		}
	}
}

func TestEachBadSettingIsNamedAndItsValueIsNot(t *testing.T) {
	for _, c := range []struct{ name, value, named string }{
		{"DATABASE_URL", "postgres://u:hunter2#@db:x/", ""},
		{"JWT_SECRET", "hunter2", ""},
		{"JWT_SECRET_KEY", "hunter2" + secret, "JWT_SECRET"},
		{"JWT_PREVIOUS_SECRETS", secret + ",hunter2", ""},
		{"JWT_ALGORITHM", "none", ""},
		{"JWT_EXPIRY_HOURS", "0.0001", ""},
		{"JWT_EXPIRY_HOURS", "NaN", ""},
		{"JWT_EXPIRY_HOURS", "24h", ""},
		{"HOST", "0.0.0.0", "PUBLIC_URL"},
		{"PORT", "65536", ""},
		{"PUBLIC_URL", "errand.example.org", ""},
		{"PUBLIC_URL", "http://errand.example.org", ""},
		{"TLS_KEY_FILE", "key.pem", "TLS_CERT_FILE"},
		{"TRUSTED_PROXIES", "10.0.0.0/8, proxy", ""},
		{"OUTBOUND_ALLOW", "10.0.0.0/33", ""},
		{"CORS_ORIGINS", "https://app.example.org/path", ""},
		{"SMTP_URL", "smtp://u:hunter2@mail", "MAIL_FROM"},
		{"MAIL_FROM", "nobody", ""},
		{"BCRYPT_COST", "17", ""},
		{"PASSWORD_MIN_LENGTH", "128", ""},
		{"ALLOW_SIGNUP", "maybe", ""},
		{"LOG_LEVEL", "loud", ""},
		{"METRICS_ADDR", "9090", ""},
	} {
		_, err := load(Serve, map[string]string{c.name: c.value})
		problems, _ := errors.AsType[Problems](err)
		if c.named == "" {
			c.named = c.name
		}
		if len(problems) != 1 || !strings.HasPrefix(problems[0], c.named+" ") || strings.Contains(problems[0], "hunter2") {
			t.Errorf("%s=%s: %v", c.name, c.value, err)
		}
	}
}

func TestSettingsAsPeopleTypeThem(t *testing.T) {
	c, err := load(Serve, map[string]string{
		"JWT_SECRET": "", "JWT_SECRET_KEY": secret + "\n", "JWT_ALGORITHM": "hs512", "JWT_EXPIRY_HOURS": " 0.000278",
		"HOST": "[::]", "PUBLIC_URL": "http://lan.example/", "ALLOW_INSECURE_HTTP": "Yes", "RATE_LIMIT": "OFF", "BCRYPT_COST": "9",
	})
	if err != nil || c.JWTSecret != secret || c.JWTAlgorithm != "HS512" || c.JWTExpiry != time.Second ||
		c.Addr() != "[::]:3000" || c.PublicURL.String() != "http://lan.example" || len(c.Warnings()) != 3 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestADotenvFileReadsTheSameHoweverItWasSaved(t *testing.T) {
	const clean = "A=pa$WORD#1\nB=Ann Ärger\nC=\n"
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	want := map[string]string{"A": "pa$WORD#1", "B": "Ann Ärger", "C": ""}
	for _, file := range []string{
		clean, utf16, "\uFEFF" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"# settings\n\nexport A=\"pa$WORD#1\"\n  B = 'Ann Ärger' # her name\nC= # none",
	} {
		if got, err := parseDotenv([]byte(file)); err != nil || !maps.Equal(got, want) {
			t.Errorf("%q read as %v, %v", file, got, err)
		}
	}
	for file, says := range map[string]string{
		"A=1\nhunter2": "line 2", "A=\"hunter2": "line 1", "A=“hunter2”": "straight quotes", "A=hunter2\xe9": "UTF-8",
	} {
		if _, err := parseDotenv([]byte(file)); err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q: %v", file, err)
		}
	}
}
