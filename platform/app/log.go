package app

import (
	"bufio"
	"context"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/errand-dev/errand/platform/config"
)

func newLogger(cfg config.Config, out io.Writer) *slog.Logger {
	batch, isBatched := out.(*batchedOutput)
	if isBatched {
		out = heldBack{batch}
	}
	options := &slog.HandlerOptions{Level: cfg.LogLevel}
	var handler slog.Handler = slog.NewJSONHandler(out, options)
	if cfg.LogFormat == "text" {
		handler = slog.NewTextHandler(out, options)
	}
	if isBatched {
		handler = flushing{handler, batch}
	}
	return slog.New(handler)
}

const (
	batchSize  = 64 << 10
	batchDelay = 50 * time.Millisecond
)

// batchedOutput is standard output, where the access log's lines leave together:
// a system call for each was most of its cost. Anything else is written at once,
// after them. So a crash loses at most the last 50 ms of the access log.
type batchedOutput struct {
	mu     sync.Mutex
	out    io.Writer
	buffer *bufio.Writer
}

func newBatchedOutput(out io.Writer) *batchedOutput {
	return &batchedOutput{out: out, buffer: bufio.NewWriterSize(out, batchSize)}
}

func (b *batchedOutput) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.flushLocked()
	return b.out.Write(p)
}

func (b *batchedOutput) flush() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.flushLocked()
}

func (b *batchedOutput) flushLocked() {
	if b.buffer.Flush() != nil {
		b.buffer.Reset(b.out) // Or one full disk would end the log for good.
	}
}

// heldBack is the writer of lines that may wait.
type heldBack struct{ *batchedOutput }

func (h heldBack) Write(line []byte) (int, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if len(line) > h.buffer.Available() {
		h.flushLocked() // So that no line is split between two writes.
	}
	if h.buffer.Buffered() == 0 {
		time.AfterFunc(batchDelay, h.flush)
	}
	return h.buffer.Write(line)
}

// flushing lets only the lines of ordinary requests wait.
type flushing struct {
	slog.Handler
	batch *batchedOutput
}

func (f flushing) Handle(ctx context.Context, record slog.Record) error {
	err := f.Handler.Handle(ctx, record)
	if record.Level != slog.LevelInfo || record.Message != "request" {
		f.batch.flush()
	}
	return err
}

func (f flushing) WithAttrs(attrs []slog.Attr) slog.Handler {
	return flushing{f.Handler.WithAttrs(attrs), f.batch}
}

func (f flushing) WithGroup(name string) slog.Handler {
	return flushing{f.Handler.WithGroup(name), f.batch}
}
