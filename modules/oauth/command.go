package oauth

import (
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

func command(invoke module.Invoke) *cobra.Command {
	group := func(use, short string, children ...*cobra.Command) *cobra.Command {
		parent := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() }}
		parent.AddCommand(children...)
		return parent
	}
	return group("oauth", "Manage the OAuth server",
		group("clients", "Manage the apps that may ask people for access", createCommand(invoke), listCommand(invoke), deleteCommand(invoke)))
}

func createCommand(invoke module.Invoke) *cobra.Command {
	var name string
	var redirectURIs []string
	var isConfidential bool
	create := &cobra.Command{
		Use: "create --name NAME", Short: "Create a client, and print its id and any secret", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			form := input.Strings(map[string]string{"name": name})
			wanted := client{redirectURIs: wire.Each(redirectURIs, text.Trim)}
			wanted.app = app{name: shownName(form.Text("name", input.Length{Min: 1, Max: maxName})), byOperator: true}
			if err := form.Err(); err != nil {
				return err
			}
			return invoke(cmd, func(clients *clients) error {
				added, secret, err := clients.add(cmd.Context(), wanted, isConfidential)
				if err != nil {
					return err
				}
				lines := "client_id=" + added.id + "\n"
				if secret != "" {
					lines += "client_secret=" + secret + "\n"
				}
				_, err = fmt.Fprint(cmd.OutOrStdout(), lines)
				return err
			})
		},
	}
	create.Flags().StringVar(&name, "name", "", "what people see on the consent page")
	create.Flags().StringArrayVar(&redirectURIs, "redirect-uri", nil, "where people return to; repeat it for more, and leave it out for only the device flow")
	create.Flags().BoolVar(&isConfidential, "confidential", false, "give it a secret, for an app that runs on a server")
	return create
}

func listCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List your clients, and the registered ones that someone has approved", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return invoke(cmd, func(db *database.DB) error {
				all, err := clientStore{db}.used(cmd.Context())
				if err != nil {
					return err
				}
				table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
				fmt.Fprintln(table, "ID\tBY OPERATOR\tSECRET\tNAME\tREDIRECT URIS")
				for _, c := range all {
					fmt.Fprintf(table, "%s\t%t\t%t\t%q\t%s\n", c.id, c.byOperator, c.secretHash != nil, c.name, strings.Join(c.redirectURIs, " "))
				}
				return table.Flush()
			})
		},
	}
}

func deleteCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "delete ID", Short: "Delete a client, and disconnect it from every account",
		RunE: func(cmd *cobra.Command, args []string) error {
			values, err := module.Arguments(cmd, args)
			if err != nil {
				return err
			}
			id := text.Trim(values["id"])
			return invoke(cmd, func(db *database.DB, grants *grants) error {
				found, err := clientStore{db}.delete(cmd.Context(), id) // First, so that no new grant is missed.
				if err != nil {
					return err
				}
				ended, err := grants.disconnectAll(cmd.Context(), id)
				if err != nil {
					return err
				}
				if !found && ended == 0 {
					return errors.New("there is no such client")
				}
				cmd.Printf("Deleted %s. Grants ended: %d\n", id, ended)
				return nil
			})
		},
	}
}
