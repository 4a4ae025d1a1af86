package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
)

func neverStalls(l *timing.Limits) { l.Stall = time.Hour }

// upload is a request of which only the first 16 KiB have been sent.
type upload struct{ net.Conn }

const uploadStart = 16 << 10

func beginUpload(t *testing.T, s *rig.Server, path, bearer string, size int) upload {
	t.Helper()
	conn, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(s.URL, "http://"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	_, err = fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: errand\r\n%s\r\nContent-Length: %d\r\n\r\n%-*s", path, bearer, size, uploadStart, "title\nslow\n")
	require.NoError(t, err)
	return upload{conn}
}

// status is zero if no answer comes.
func (u upload) status() int {
	response, err := http.ReadResponse(bufio.NewReader(u), nil)
	if err != nil {
		return 0
	}
	defer response.Body.Close()
	return response.StatusCode
}

func TestOnlyAnImportWithATokenMaySendMoreThanOneMiB(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	assert.Equal(t, 401, beginUpload(t, s, "/tasks/import", rig.Bearer("made-up"), 32<<20).status())
	assert.Equal(t, 413, beginUpload(t, s, "/tasks/import", ann.Bearer(), 32<<20+1).status())
	assert.Equal(t, 413, beginUpload(t, s, "/tasks/batch", ann.Bearer(), 1<<20+1).status())
	file := "title,notes\n" + strings.Repeat("a,"+strings.Repeat("b", 1000)+"\n", 1100)
	assert.Equal(t, "1100", s.Send("POST", "/tasks/import?dryRun=true", file, ann.Bearer()).Is(200).Text("data.created"))
}

func TestAReplicaTakesThreeImportsAtOnceAndOneFromAnAccount(t *testing.T) {
	s := startTimed(t, neverStalls)
	small := func(account rig.Account) int {
		return s.Send("POST", "/tasks/import?dryRun=true", "title\na", account.Bearer()).Status
	}
	var slow []upload
	var statuses []chan int
	for i := range 3 {
		account := s.SignUp(fmt.Sprint(i, annEmail))
		// Whichever of the two comes second is refused at once.
		refused := make(chan int, 2)
		pair := []upload{beginUpload(t, s, "/tasks/import", account.Bearer(), uploadStart+1), beginUpload(t, s, "/tasks/import", account.Bearer(), uploadStart+1)}
		status := make(chan int, 2)
		for n, u := range pair {
			go func() {
				status <- u.status()
				refused <- n
			}()
		}
		slow, statuses = append(slow, pair[1-<-refused]), append(statuses, status)
		assert.Equal(t, 429, <-status)
	}
	bob := s.SignUp(bobEmail)
	assert.Equal(t, 429, small(bob))

	require.NoError(t, slow[0].Close()) // A file that is cut off adds nothing, and makes room.
	rig.Eventually(t, "there is room", func() bool { return small(bob) == 200 })
	_, err := slow[1].Write([]byte("\n"))
	require.NoError(t, err)
	assert.Equal(t, 200, <-statuses[1])
	assert.Equal(t, 1, s.DB.Count(t, "tasks"))
}
