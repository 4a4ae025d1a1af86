package rig

import (
	"bytes"
	"sync"
	"testing"
	"time"
)

// Eventually waits for a condition. The limit is patience, and no measure of speed.
func Eventually(t testing.TB, what string, done func() bool) {
	t.Helper()
	Within(t, 30*time.Second, what, done)
}

// Within fails the test unless a condition holds by a deadline that the product promises.
func Within(t testing.TB, limit time.Duration, what string, done func() bool) {
	t.Helper()
	for began := time.Now(); ; time.Sleep(min(10*time.Millisecond+time.Since(began)/4, limit/50, 200*time.Millisecond)) {
		holds := done()
		if time.Since(began) > limit {
			t.Fatalf("not within %s: %s", limit, what)
		}
		if holds {
			return
		}
	}
}

// Parallel runs work n times at once, and returns the results in order.
func Parallel[T any](n int, work func(i int) T) []T {
	results := make([]T, n)
	start := make(chan struct{})
	var running sync.WaitGroup
	for i := range n {
		running.Go(func() {
			<-start
			results[i] = work(i)
		})
	}
	close(start)
	running.Wait()
	return results
}

// Tally counts equal values.
func Tally[T comparable](values []T) map[T]int {
	counts := map[T]int{}
	for _, value := range values {
		counts[value]++
	}
	return counts
}

// Buffer collects output from several goroutines.
type Buffer struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.Write(p)
}

func (b *Buffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.buf.String()
}
