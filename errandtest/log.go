package errandtest

import (
	"slices"
	"strings"
	"sync"
	"testing"
)

const shownLines = 30

// log keeps the last lines, for a test that fails.
type log struct {
	mu    sync.Mutex
	lines []string
}

func newLog(t testing.TB) *log {
	l := &log{}
	t.Cleanup(func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		if t.Failed() && len(l.lines) > 0 {
			t.Log("the end of the server's log:\n" + strings.Join(l.lines, ""))
		}
	})
	return l
}

func (l *log) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.lines = append(l.lines, string(line)); len(l.lines) > shownLines {
		l.lines = slices.Delete(l.lines, 0, 1)
	}
	return len(line), nil
}
