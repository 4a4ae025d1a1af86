package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
)

func fileWith(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func TestEverySecretCanComeFromAFile(t *testing.T) {
	plain := start(t)
	ann := plain.SignUp(annEmail)
	plain.Stop()
	s := plain.Replica(rig.Env{
		"DATABASE_URL": "", "DATABASE_URL_FILE": fileWith(t, plain.DB.URL+"\n"),
		"JWT_SECRET": "", "JWT_SECRET_FILE": fileWith(t, "\uFEFFa-newer-secret-0123456789-abcdefghijklm\r\n"),
		"JWT_PREVIOUS_SECRETS_FILE": fileWith(t, letters(32)+"\r\n"+rig.Secret+"\n"),
		"SMTP_URL":                  "", "SMTP_URL_FILE": fileWith(t, plain.Mail.URL+"\n"),
	})
	s.Get("/users/me", ann.Bearer()).Is(200)
	bob := s.SignUp(bobEmail)
	s.Mail.Take(bobEmail, "Verify")
	plain.Replica(rig.Env{"JWT_SECRET": "a-newer-secret-0123456789-abcdefghijklm"}).Get("/users/me", bob.Bearer()).Is(200)

	said := rig.NewShell(t, rig.Env{
		"JWT_SECRET": rig.Secret, "JWT_SECRET_FILE": fileWith(t, rig.Secret),
		"DATABASE_URL_FILE": "postgres://u:hunter2@db/errand", "SMTP_URL_FILE": fileWith(t, letters(1<<20)),
	}).Fails("serve")
	assert.Equal(t, `errand: the settings are not valid:
  - DATABASE_URL_FILE names a file that cannot be read: no such file or directory
  - JWT_SECRET and JWT_SECRET_FILE are both set: set only one
  - SMTP_URL_FILE names a file that is larger than 64 KiB
`, said)
}

func TestASlipInASettingsNameIsWarnedOf(t *testing.T) {
	t.Parallel()
	shell := rig.NewShell(t, rig.BaseEnv(rig.NewDatabase(t)).With(rig.Env{
		"ALLOW_SIGNUPS": "false", "rate_limit": "off", "SMTP_ULR": "smtp://u:hunter2@mail", "DATABASE_SSL": "on", "HOSTNAME": "box",
	}))
	require.NoError(t, os.WriteFile(filepath.Join(shell.Dir, ".env"), []byte("LOG_LEVL=warn\nPOSTGRES_PASSWORD=x\n"), 0o600))
	said := shell.Serve("serve").Output.String()
	for given, meant := range map[string]string{
		"ALLOW_SIGNUPS": "ALLOW_SIGNUP", "rate_limit": "RATE_LIMIT", "SMTP_ULR": "SMTP_URL", "LOG_LEVL": "LOG_LEVEL",
	} {
		assert.Contains(t, said, given+" is not a setting, and is ignored: did you mean "+meant+"?")
	}
	assert.Equal(t, 4, strings.Count(said, "did you mean"))
	assert.NotContains(t, said, "hunter2")

	assert.Contains(t, rig.NewShell(t, rig.Env{"DATABASE_URI": "x"}).Fails("serve"), "did you mean DATABASE_URL?")
}

func TestAGuessableSecretIsWarnedOf(t *testing.T) {
	t.Parallel()
	env := rig.BaseEnv(rig.NewDatabase(t))
	for secret, warned := range map[string]bool{
		letters(32): true, strings.Repeat("1234567890", 4): true, "secret" + strings.Repeat("e", 26): true,
		"9f86d081884c7d659a2feaa0c55ad015": false,
	} {
		said := rig.NewShell(t, env.With(rig.Env{"JWT_SECRET": secret})).Serve("serve").Output.String()
		assert.Equal(t, warned, strings.Contains(said, "JWT_SECRET is easy to guess"), secret)
		assert.NotContains(t, said, secret)
	}
}

func TestARenewedCertificateIsServedAndAHalfWrittenOneIsNot(t *testing.T) {
	read := func(path string) string {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(content)
	}
	write := func(path string, content []byte) { require.NoError(t, os.WriteFile(path, content, 0o600)) }
	chainFile, keyFile := rig.CertificateFiles()
	chainFile, keyFile = fileWith(t, read(chainFile)), fileWith(t, read(keyFile))
	t.Parallel()
	s := rig.Boot(t, rig.Setup{
		Env:    rig.Env{"TLS_CERT_FILE": chainFile, "TLS_KEY_FILE": keyFile},
		Timing: func(l *timing.Limits) { l.CertificateCheck = 100 * time.Millisecond },
	})
	serves := func(chain []byte) bool {
		roots := x509.NewCertPool()
		roots.AppendCertsFromPEM(chain)
		conn, err := (&tls.Dialer{Config: &tls.Config{RootCAs: roots}}).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "https://"))
		return err == nil && conn.Close() == nil
	}
	old := []byte(read(chainFile))
	chain, key, err := rig.NewCertificate()
	require.NoError(t, err)

	write(chainFile, chain)
	s.Logs("private key does not match")
	assert.True(t, serves(old))
	write(chainFile, slices.Concat(chain, old[:100]))
	write(keyFile, key)
	s.Logs("ends in the middle of a certificate")
	assert.True(t, serves(old))

	write(chainFile, chain)
	rig.Eventually(t, "the new certificate is served", func() bool { return serves(chain) })
}
