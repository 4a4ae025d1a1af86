package users

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/text"
)

func command(invoke module.Invoke) *cobra.Command {
	users := &cobra.Command{
		Use: "users", Short: "Manage accounts", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	users.AddCommand(
		listCommand(invoke),
		createCommand(invoke),
		accessCommand(invoke, "disable EMAIL", "Refuse an account's sign-ins, and end its sessions",
			func(*input.Form) Access { return Access{IsActive: input.Some(false)} }),
		accessCommand(invoke, "enable EMAIL", "Let a disabled account sign in again",
			func(*input.Form) Access { return Access{IsActive: input.Some(true)} }),
		accessCommand(invoke, "role EMAIL ROLE", "Make an account a user or an admin, and end its sessions",
			func(form *input.Form) Access { return Access{Role: input.Some(readRole(form, "role"))} }),
	)
	return users
}

func listCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "list", Short: "List the accounts, newest first", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return invoke(cmd, func(service *Service) error { return printAll(cmd.Context(), cmd.OutOrStdout(), service) })
		},
	}
}

func printAll(ctx context.Context, out io.Writer, service *Service) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "EMAIL\tROLE\tSTATUS\tVERIFIED\tCREATED\tID\tNAME")
	for search := (Search{Limit: input.MaxPageSize}); ; {
		page, next, err := service.List(ctx, search)
		if err != nil {
			return err
		}
		for _, u := range page {
			// The name is quoted, so that it cannot hold commands for the terminal.
			fmt.Fprintf(table, "%s\t%s\t%s\t%t\t%s\t%s\t%q\n",
				u.Email, u.Role, u.status(), u.EmailVerified, u.CreatedAt.UTC().Format(time.DateOnly), u.ID, u.Name)
		}
		if search.After = next; next == nil {
			return table.Flush()
		}
	}
}

func (u User) status() string {
	if u.IsActive {
		return "active"
	}
	return "disabled"
}

func createCommand(invoke module.Invoke) *cobra.Command {
	var name, role string
	create := &cobra.Command{
		Use:   "create EMAIL",
		Short: "Create a verified account, with a password from a prompt or standard input",
		RunE: func(cmd *cobra.Command, args []string) error {
			values, err := module.Arguments(cmd, args)
			if err != nil {
				return err
			}
			values["name"], values["role"] = name, role
			form := input.Strings(values)
			account := NewAccount{
				Email: form.NewEmail("email"), Name: form.OptionalText("name", NameLength), Role: readRole(form, "role"),
				EmailVerified: true,
			}
			if err := form.Err(); err != nil {
				return err
			}
			if values["password"], err = readPassword(cmd); err != nil {
				return err
			}
			account.Password = form.Password("password", PasswordLength)
			if err := form.Err(); err != nil {
				return err
			}
			return invoke(cmd, func(service *Service) error {
				user, err := service.Create(cmd.Context(), account)
				if err == nil {
					cmd.Printf("Created %s (%s) with the id %s\n", user.Email, user.Role, user.ID)
				}
				return err
			})
		},
	}
	create.Flags().StringVar(&name, "name", "", "the account's name")
	create.Flags().StringVar(&role, "role", "user", "user or admin")
	return create
}

// readPassword never takes an argument, which other users and the shell's history would see.
func readPassword(cmd *cobra.Command) (string, error) {
	if file, ok := cmd.InOrStdin().(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		cmd.PrintErr("Password: ")
		defer cmd.PrintErrln()
		typed, err := term.ReadPassword(int(file.Fd()))
		return string(typed), err
	}
	data, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), 4096))
	if err != nil {
		return "", err
	}
	if data, err = text.Decode(data); err != nil {
		return "", fault.Field("password", fault.BadValue, err.Error())
	}
	line, _, _ := strings.Cut(string(data), "\n")
	return strings.TrimSuffix(line, "\r"), nil
}

func accessCommand(invoke module.Invoke, use, short string, read func(*input.Form) Access) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short,
		RunE: func(cmd *cobra.Command, args []string) error {
			values, err := module.Arguments(cmd, args)
			if err != nil {
				return err
			}
			form := input.Strings(values)
			email, change := form.Email("email"), read(form)
			if err := form.Err(); err != nil {
				return err
			}
			return invoke(cmd, func(service *Service) error {
				user, err := service.Find(cmd.Context(), email)
				if err == nil {
					user, err = service.SetAccess(cmd.Context(), user.ID, change)
				}
				if err != nil {
					return fmt.Errorf("%s: %w", email, err)
				}
				cmd.Printf("%s: %s, %s\n", user.Email, user.Role, user.status())
				return nil
			})
		},
	}
}
