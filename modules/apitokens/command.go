package apitokens

import (
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/google/uuid"
	"github.com/spf13/cobra"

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

// forAccount checks a command's form, and runs work for the account of its email.
func forAccount(invoke module.Invoke, cmd *cobra.Command, form *input.Form, work func(s *service, owner uuid.UUID) error) error {
	email := form.Email("email")
	if err := form.Err(); err != nil {
		return err
	}
	return invoke(cmd, func(s *service) error {
		owner, err := s.users.Find(cmd.Context(), email)
		if err != nil {
			return fmt.Errorf("%s: %w", email, err)
		}
		return work(s, owner.ID)
	})
}

func createCommand(invoke module.Invoke) *cobra.Command {
	var name, scope, days string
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
			draft := readDraft(form)
			return forAccount(invoke, cmd, form, func(s *service, owner uuid.UUID) error {
				created, err := s.createFor(cmd.Context(), owner, draft)
				if err == nil {
					_, err = fmt.Fprintln(cmd.OutOrStdout(), created.secret)
				}
				return err
			})
		},
	}
	create.Flags().StringVar(&name, "name", "", "what the token is for")
	create.Flags().StringVar(&scope, "scope", "", "read, write or admin")
	create.Flags().StringVar(&days, "expires-in-days", "", "how long it lasts; for ever if left out")
	return create
}

func listCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "list EMAIL", Short: "List an account's tokens, newest first",
		RunE: func(cmd *cobra.Command, args []string) error {
			values, err := module.Arguments(cmd, args)
			if err != nil {
				return err
			}
			return forAccount(invoke, cmd, input.Strings(values), func(s *service, owner uuid.UUID) error {
				all, err := s.list(cmd.Context(), owner)
				if err != nil {
					return err
				}
				table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
				fmt.Fprintln(table, "ID\tSCOPE\tCREATED\tEXPIRES\tLAST USED\tNAME")
				for _, r := range all { // The name is quoted, so that it cannot hold commands for the terminal.
					fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%q\n", r.id, r.scope, day(&r.createdAt), day(r.expiresAt), day(r.lastUsedAt), r.name)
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
			return forAccount(invoke, cmd, form, func(s *service, owner uuid.UUID) error {
				if err := s.revoke(cmd.Context(), owner, id); err != nil {
					return err
				}
				cmd.Println("Revoked", id)
				return nil
			})
		},
	}
}
