package module

import (
	"github.com/spf13/cobra"
	"go.uber.org/fx"
)

// Invoke reads the settings, and calls function with its parameters filled in
// by fx. Nothing is started or migrated. function may return an error.
type Invoke func(cmd *cobra.Command, function any) error

// CommandFunc builds a command, which calls invoke when it runs.
type CommandFunc func(invoke Invoke) *cobra.Command

// Command contributes a subcommand. It does not go through a value group,
// because help must work with no settings, and so with no fx graph.
func Command(build CommandFunc) fx.Option {
	return newBinding(func(m *Module, _ int) fx.Option {
		m.commands = append(m.commands, build)
		return fx.Options()
	})
}

// Commands lists the module's commands.
func (m Module) Commands() []CommandFunc { return m.commands }
