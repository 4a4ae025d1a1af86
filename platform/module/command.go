package module

import (
	"fmt"
	"strings"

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

// Subcommand contributes a command under another module's, such as errand users, or with "" under errand itself.
// It is left out if that one is not there, or has a command of its name.
func Subcommand(parent string, build CommandFunc) fx.Option {
	return newBinding(func(m *Module, _ int) fx.Option {
		m.subcommands = append(m.subcommands, Child{Parent: parent, Build: build})
		return fx.Options()
	})
}

// Child is a command from [Subcommand].
type Child struct {
	Parent string
	Build  CommandFunc
}

// Subcommands lists those of the module.
func (m Module) Subcommands() []Child { return m.subcommands }

// Commands lists the module's commands.
func (m Module) Commands() []CommandFunc { return m.commands }

// Yielding reports whether the module was made with [Yields].
func (m Module) Yielding() bool { return m.yields }

// Arguments names a command's arguments, in lower case, after the words of its usage line
// up to its first flag. The result suits input.Strings.
func Arguments(cmd *cobra.Command, args []string) (map[string]string, error) {
	usage, _, _ := strings.Cut(strings.ToLower(cmd.Use), " --")
	names := strings.Fields(usage)[1:]
	if len(args) != len(names) {
		return nil, fmt.Errorf("usage: %s", cmd.UseLine())
	}
	values := map[string]string{}
	for i, name := range names {
		values[name] = args[i]
	}
	return values, nil
}
