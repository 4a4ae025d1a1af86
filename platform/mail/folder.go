package mail

import (
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// folder is development's stand-in for a mail server.
type folder struct {
	dir     string
	console Console
}

func (f folder) deliver(_ context.Context, message Message, msg *gomail.Msg) error {
	var eml bytes.Buffer
	if _, err := msg.WriteTo(&eml); err != nil {
		return err
	}
	if err := os.MkdirAll(f.dir, 0o700); err != nil {
		return err
	}
	path := filepath.Join(f.dir, time.Now().UTC().Format("20060102-150405.000-")+rand.Text()[:4]+".eml")
	if err := os.WriteFile(path, eml.Bytes(), 0o600); err != nil {
		return err
	}
	_, err := fmt.Fprintf(f.console, "\n── Mail to %s: %s\n\n%s\n── Saved as %s\n\n", message.To, message.Subject, message.Text, path)
	return err
}
