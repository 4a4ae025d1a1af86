package server

import (
	"mime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestADownloadIsSavedUnderItsRealName(t *testing.T) {
	assert.Equal(t, `attachment; filename="Q3 report.pdf"`, attachment("Q3 report.pdf"))
	assert.Equal(t, `attachment; filename="R_sum_"; filename*=UTF-8''R%C3%A9sum%C3%A9`, attachment("Résumé"))
	for given, want := range map[string]string{
		"a+b & c.txt": "a+b & c.txt", "家 計.csv": "家 計.csv", `say "hi"; x=1`: `say "hi"; x=1`, "100%20.txt": "100%20.txt",
		`back\slash`: `back\slash`, "../../etc/passwd": "passwd", "a\r\nSet-Cookie: b": "a  Set-Cookie: b", "\xffx": "\uFFFDx",
	} {
		kind, parameters, err := mime.ParseMediaType(attachment(given))
		require.NoError(t, err, given)
		assert.Equal(t, "attachment", kind)
		assert.Equal(t, map[string]string{"filename": want}, parameters)
	}
}
