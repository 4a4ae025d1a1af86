package app

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"time"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/platform/config"
)

// healthcheck stands in for curl, which the image does not have.
func (p program) healthcheck(cmd *cobra.Command, _ []string) error {
	cfg, _, err := p.load(config.Tool)
	if err != nil {
		return err
	}
	if net.ParseIP(cfg.Host).IsUnspecified() {
		cfg.Host = "127.0.0.1"
	}
	scheme := "http"
	if cfg.TLSCertFile != "" {
		scheme = "https"
	}
	request, err := http.NewRequestWithContext(cmd.Context(), http.MethodGet, scheme+"://"+cfg.Addr()+"/health/ready", nil)
	if err != nil {
		return err
	}
	client := &http.Client{Timeout: 4 * time.Second, Transport: &http.Transport{
		TLSClientConfig: &tls.Config{InsecureSkipVerify: true}, //nolint:gosec // The certificate names the public host, and nothing secret is sent.
	}}
	response, err := client.Do(request)
	if err != nil {
		return fmt.Errorf("no answer from %s: %w", cfg.Addr(), errors.Unwrap(err))
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		body, _ := io.ReadAll(io.LimitReader(response.Body, 1024))
		return fmt.Errorf("%s: %s", response.Status, body)
	}
	cmd.Println("ready")
	return nil
}
