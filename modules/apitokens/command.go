package apitokens

import (
	"cmp"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/module"
)

func command(invoke module.Invoke) *cobra.Command {
	tokens := &cobra.Command{
		Use: "tokens", Short: "Manage API tokens", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	tokens.AddCommand(createCommand(invoke), listCommand(invoke), revokeCommand(invoke))
	return tokens
}

func createCommand(invoke module.Invoke) *cobra.Command {
	var name, scope, days string
	var scopes, workspaceIDs []string
	create := &cobra.Command{
		Use: "create EMAIL --name NAME --scope SCOPE", Short: "Create a token, and print it and nothing else",
		RunE: func(cmd *cobra.Command, args []string) error {
			values, err := module.Arguments(cmd, args)
			if err != nil {
				return err
			}
			values["name"], values["scope"] = name, scope
			if days != "" {
				values["expiresInDays"] = days
			}
			form := input.Strings(values)
			draft := readDraft(form, scopes, workspaceIDs)
			if err := form.Err(); err != nil {
				return err
			}
			return users.OnAccount(invoke, cmd, args, func(s *service, owner users.User) error {
				created, err := s.createFor(cmd.Context(), owner.ID, draft)
				if err == nil {
					_, err = fmt.Fprintln(cmd.OutOrStdout(), created.secret)
				}
				return err
			})
		},
	}
	create.Flags().StringVar(&name, "name", "", "what the token is for")
	create.Flags().StringVar(&scope, "scope", "", "read, write or admin")
	create.Flags().StringSliceVar(&scopes, "scopes", nil, "named scopes in place of --scope, such as tasks:read,profile")
	create.Flags().StringSliceVar(&workspaceIDs, "workspace-ids", nil, "each workspace that a token with --scopes may reach")
	create.Flags().StringVar(&days, "expires-in-days", "", "how long it lasts; for ever if left out")
	return create
}

func listCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "list EMAIL", Short: "List an account's tokens, newest first",
		RunE: func(cmd *cobra.Command, args []string) error {
			return users.OnAccount(invoke, cmd, args, func(s *service, owner users.User) error {
				all, err := s.list(cmd.Context(), owner.ID)
				if err != nil {
					return err
				}
				table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
				fmt.Fprintln(table, "ID\tSCOPE\tCREATED\tEXPIRES\tLAST USED\tNAME")
				for _, r := range all { // The name is quoted, so that it cannot hold commands for the terminal.
					allowed := cmp.Or(strings.Join(r.limit.Scopes, ","), string(r.scope))
					fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%q\n", r.id, allowed, day(&r.createdAt), day(r.expiresAt), day(r.lastUsedAt), r.name)
				}
				return table.Flush()
			})
		},
	}
}

func day(t *time.Time) string {
	if t == nil {
		return "never"
	}
	return t.UTC().Format(time.DateOnly)
}

func revokeCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "revoke EMAIL ID", Short: "End a token",
		RunE: func(cmd *cobra.Command, args []string) error {
			values, err := module.Arguments(cmd, args)
			if err != nil {
				return err
			}
			form := input.Strings(values)
			id := form.UUID("id")
			if err := form.Err(); err != nil {
				return err
			}
			return users.OnAccount(invoke, cmd, args, func(s *service, owner users.User) error {
				if err := s.revoke(cmd.Context(), owner.ID, id); err != nil {
					return err
				}
				cmd.Println("Revoked", id)
				return nil
			})
		},
	}
}
