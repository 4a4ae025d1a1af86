package users

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/wire"
)

func listCommand(invoke module.Invoke) *cobra.Command {
	var asJSON bool
	list := &cobra.Command{
		Use: "list", Short: "List the accounts, newest first", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return invoke(cmd, func(service *Service) error {
				if asJSON {
					return printJSON(cmd.OutOrStdout(), service.all(cmd.Context()))
				}
				return printTable(cmd.OutOrStdout(), service.all(cmd.Context()))
			})
		},
	}
	list.Flags().BoolVar(&asJSON, "json", false, "print a JSON array of users, as the API shows them")
	return list
}

func (s *Service) all(ctx context.Context) iter.Seq2[User, error] {
	return database.Pages(func(after *Position) ([]User, *Position, error) {
		return s.List(ctx, Search{Limit: input.MaxPageSize, After: after})
	})
}

func printJSON(out io.Writer, all iter.Seq2[User, error]) error {
	buffered := bufio.NewWriter(out)
	return errors.Join(wire.WriteList(buffered, all, Show), buffered.WriteByte('\n'), buffered.Flush())
}

func printTable(out io.Writer, all iter.Seq2[User, error]) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "EMAIL\tROLE\tSTATUS\tVERIFIED\tCREATED\tID\tNAME")
	for u, err := range all {
		if err != nil {
			return err
		}
		// The name is quoted, so that it cannot hold commands for the terminal.
		fmt.Fprintf(table, "%s\t%s\t%s\t%t\t%s\t%s\t%q\n",
			u.Email, u.Role, u.status(), u.EmailVerified, u.CreatedAt.UTC().Format(time.DateOnly), u.ID, u.Name)
	}
	return table.Flush()
}
