package totp

import (
	"bytes"
	"crypto/rand"
	"encoding/base32"
	"encoding/base64"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"net/url"
	"strings"

	"github.com/pquerna/otp"

	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

// setup is a new secret, in the three forms that an authenticator app takes.
type setup struct {
	Secret string `json:"secret"`
	URI    string `json:"uri"`
	QR     string `json:"qr"`
}

func newSetup(appName string, email input.Email) (setup, error) {
	// A colon parts the two labels, and a QR code holds only so much.
	label := func(s string, most int) string { return text.Clip(strings.ReplaceAll(s, ":", ""), most) }
	issuer, account := label(appName, 40), label(string(email), 100)
	var random [20]byte
	rand.Read(random[:])
	secret := base32.StdEncoding.EncodeToString(random[:])

	// The library's own address leaves an & in the issuer as it is. SHA-1, six digits and 30 seconds go without saying.
	escape := func(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }
	uri := "otpauth://totp/" + escape(issuer) + ":" + escape(account) + "?secret=" + secret + "&issuer=" + escape(issuer)
	key, err := otp.NewKeyFromURL(uri)
	if err != nil {
		return setup{}, err
	}
	qr, err := drawQR(key)
	return setup{Secret: secret, URI: uri, QR: qr}, err
}

// drawQR adds the white margin that scanners need on a dark page.
func drawQR(key *otp.Key) (dataURL string, err error) {
	const size, margin = 400, 32
	qr, err := key.Image(size, size)
	if err != nil {
		return "", err
	}
	canvas := image.NewPaletted(image.Rect(0, 0, size+2*margin, size+2*margin), color.Palette{color.White, color.Black})
	draw.Draw(canvas, canvas.Bounds().Inset(margin), qr, image.Point{}, draw.Src)
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, canvas); err != nil {
		return "", err
	}
	return "data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes()), nil
}
