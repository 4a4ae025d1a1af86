package app

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/module"
)

func migrateCommand(invoke module.Invoke) *cobra.Command {
	migrate := &cobra.Command{
		Use: "migrate", Short: "Apply the pending migrations", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return invoke(cmd, func(migrator *database.Migrator) error {
				applied, err := migrator.Up(cmd.Context())
				if err == nil {
					cmd.Printf("The database is up to date. Migrations applied: %d\n", applied)
				}
				return err
			})
		},
	}
	migrate.AddCommand(&cobra.Command{
		Use: "status", Short: "List the migrations, applied and pending", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return invoke(cmd, func(migrator *database.Migrator) error {
				all, err := migrator.Status(cmd.Context())
				if err != nil {
					return err
				}
				table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
				fmt.Fprintln(table, "MODULE\tMIGRATION\tSTATE")
				for _, m := range all {
					state := "pending"
					if m.Applied {
						state = "applied"
					}
					fmt.Fprintf(table, "%s\t%s\t%s\n", m.Module, m.Name, state)
				}
				return table.Flush()
			})
		},
	})
	return migrate
}
