package rig

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// CertificateFiles is a certificate for 127.0.0.1 and its key. This process trusts it, and no other.
func CertificateFiles() (certificate, key string) {
	return filepath.Join(run.dir, "certificate.pem"), filepath.Join(run.dir, "key.pem")
}

// NewCertificate returns a self-signed certificate for 127.0.0.1 and its key, in PEM.
func NewCertificate() (certificate, key []byte, err error) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, nil, err
	}
	self := &x509.Certificate{
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotBefore:   time.Now().Add(-time.Hour), NotAfter: time.Now().Add(24 * time.Hour),
		IsCA: true, BasicConstraintsValid: true,
	}
	certificate, certificateErr := x509.CreateCertificate(rand.Reader, self, self, private.Public(), private)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}),
		pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), errors.Join(certificateErr, keyErr)
}

// trustTestCertificate replaces this process's roots. Unlike SSL_CERT_FILE, that works on macOS too.
func trustTestCertificate() error {
	certificate, key, err := NewCertificate()
	if err != nil {
		return err
	}
	if err := os.Setenv("GODEBUG", strings.TrimPrefix(os.Getenv("GODEBUG")+",x509usefallbackroots=1", ",")); err != nil {
		return err
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	x509.SetFallbackRoots(roots)
	certificateFile, keyFile := CertificateFiles()
	return errors.Join(os.WriteFile(certificateFile, certificate, 0o600), os.WriteFile(keyFile, key, 0o600))
}

// ServeTLS serves on loopback with that certificate until the test ends, and returns the URL.
func ServeTLS(t testing.TB, handler http.Handler) string {
	t.Helper()
	certificate, err := tls.LoadX509KeyPair(CertificateFiles())
	require.NoError(t, err)
	site := httptest.NewUnstartedServer(handler)
	site.TLS = &tls.Config{Certificates: []tls.Certificate{certificate}}
	site.StartTLS()
	t.Cleanup(site.Close)
	return site.URL
}
