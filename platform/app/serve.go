package app

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"sync"
	"syscall"
	"time"

	"github.com/spf13/cobra"
	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/module"
)

const stopTimeout = 25 * time.Second

func (p program) serve(cmd *cobra.Command, _ []string) error {
	cfg, enabled, err := p.load(config.Serve)
	if err != nil {
		return err
	}
	ctx, stop := untilSignal(cmd.Context())
	defer stop()
	return p.run(ctx, cmd, cfg, enabled, func() {})
}

func untilSignal(ctx context.Context) (context.Context, context.CancelFunc) {
	signals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // As it is under nohup.
		signals = append(signals, syscall.SIGHUP)
	}
	return signal.NotifyContext(ctx, signals...)
}

// startTidily collects garbage often until settle is called, which gives the free memory back. Wiring leaves much
// of it between what stays, and an idle server would otherwise keep some 6 MiB more.
func startTidily() (settle func()) {
	usual := debug.SetGCPercent(25)
	return sync.OnceFunc(func() {
		debug.SetGCPercent(usual)
		debug.FreeOSMemory()
	})
}

// run serves until ctx ends.
func (p program) run(
	ctx context.Context, cmd *cobra.Command, cfg config.Config, enabled module.Set, started func(), options ...fx.Option,
) error {
	out := newBatchedOutput(cmd.OutOrStdout())
	defer out.flush()
	log := newLogger(cfg, out)
	settle := startTidily()
	defer settle()
	app, err := New(cfg, enabled, out, options...)
	for _, warning := range append(cfg.Warnings(), cfg.Slips(config.EnvironmentNames())...) {
		log.WarnContext(ctx, warning)
	}
	for _, name := range module.Displaced(p) {
		log.WarnContext(ctx, "this program's own module has the name of one of Errand's, which is left out", "module", name)
	}
	if err != nil {
		return err
	}
	if err := app.Start(ctx); err != nil {
		return err
	}
	started()
	settle()

	select {
	case <-ctx.Done():
	case shutdown := <-app.Wait():
		if shutdown.ExitCode != 0 {
			err = errors.New("stopped after a failure: see the log")
		}
	}
	log.InfoContext(ctx, "stopping")
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cfg.ShutdownDelay+stopTimeout)
	defer cancel()
	return errors.Join(err, app.Stop(ctx))
}
