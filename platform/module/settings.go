package module

import (
	"errors"
	"slices"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/config"
)

// Settings provides the T that read returns. Its problems are reported at start-up,
// together with those of all other settings. read may be called more than once.
func Settings[T any](read func(*config.Reader) T) fx.Option {
	return newBinding(func(m *Module, _ int) fx.Option {
		m.settings = append(m.settings, func(r *config.Reader) { read(r) })
		return fx.Provide(func(cfg config.Config) (T, error) {
			reader := cfg.NewReader()
			return read(reader), reader.Err()
		})
	})
}

// Load reads the settings and selects the modules. Its error is a [config.Problems]
// with all that is wrong: in Errand's settings, in the selection, and in the modules' own settings.
func Load(mode config.Mode, source config.Source, all []Module) (config.Config, Set, error) {
	cfg, err := config.Load(mode, source)
	enabled, selection := Select(all, cfg.DisableModules)
	reader := cfg.NewReader()
	for _, m := range enabled {
		for _, read := range m.settings {
			read(reader)
		}
	}
	if problems := slices.Concat(problemsIn(err), selection, problemsIn(reader.Err())); len(problems) > 0 {
		return cfg, nil, problems
	}
	return cfg, enabled, nil
}

func problemsIn(err error) config.Problems {
	problems, _ := errors.AsType[config.Problems](err)
	return problems
}
