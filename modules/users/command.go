package users

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/module"
)

func command(invoke module.Invoke) *cobra.Command {
	users := &cobra.Command{
		Use: "users", Short: "Manage accounts", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	users.AddCommand(
		listCommand(invoke),
		createCommand(invoke),
		importCommand(invoke),
		verifyCommand(invoke),
		deleteCommand(invoke),
		accessCommand(invoke, "disable EMAIL", "Refuse an account's sign-ins, and end its sessions",
			func(*input.Form) Access { return Access{IsActive: input.Some(false)} }),
		accessCommand(invoke, "enable EMAIL", "Let a disabled account sign in again",
			func(*input.Form) Access { return Access{IsActive: input.Some(true)} }),
		accessCommand(invoke, "role EMAIL ROLE", "Make an account a user or an admin, and end its sessions",
			func(form *input.Form) Access { return Access{Role: input.Some(readRole(form, "role"))} }),
	)
	return users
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
			if values["password"], err = ReadPassword(cmd); err != nil {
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

func accessCommand(invoke module.Invoke, use, short string, read func(*input.Form) Access) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short,
		RunE: func(cmd *cobra.Command, args []string) error {
			values, err := module.Arguments(cmd, args)
			if err != nil {
				return err
			}
			form := input.Strings(values)
			change := read(form)
			if err := form.Err(); err != nil {
				return err
			}
			return OnAccount(invoke, cmd, args, func(service *Service, user User) error {
				user, err := service.SetAccess(cmd.Context(), user.ID, change)
				if err == nil {
					cmd.Printf("%s: %s, %s\n", user.Email, user.Role, user.status())
				}
				return err
			})
		},
	}
}

func verifyCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "verify EMAIL", Short: "Vouch that an account's email is its holder's",
		RunE: func(cmd *cobra.Command, args []string) error {
			return OnAccount(invoke, cmd, args, func(service *Service, user User) error {
				err := service.db.InTx(cmd.Context(), func(tx *database.Tx) error {
					now, err := service.LockByEmail(cmd.Context(), tx, user.Email)
					if err == nil {
						_, err = service.SetProvenEmail(cmd.Context(), tx, now.ID, now.Email)
					}
					return err
				})
				if err == nil {
					cmd.Printf("%s is verified\n", user.Email)
				}
				return err
			})
		},
	}
}

func deleteCommand(invoke module.Invoke) *cobra.Command {
	var sure bool
	command := &cobra.Command{
		Use: "delete EMAIL", Short: "Delete an account and all its data, after asking",
		RunE: func(cmd *cobra.Command, args []string) error {
			return OnAccount(invoke, cmd, args, func(service *Service, user User) error {
				if !sure && !agrees(cmd, fmt.Sprintf("Delete %s and all its data? This cannot be undone.", user.Email)) {
					return errors.New("nothing was deleted: answer yes, or give --yes")
				}
				if err := service.Remove(cmd.Context(), user.ID); err != nil {
					return err
				}
				cmd.Printf("Deleted %s\n", user.Email)
				return nil
			})
		},
	}
	command.Flags().BoolVarP(&sure, "yes", "y", false, "do not ask")
	return command
}

// OnAccount is for a command with the argument EMAIL. It runs work with that account, and with an S from fx.
func OnAccount[S any](invoke module.Invoke, cmd *cobra.Command, args []string, work func(S, User) error) error {
	values, err := module.Arguments(cmd, args)
	if err != nil {
		return err
	}
	form := input.Strings(values)
	email := form.Email("email")
	if err := form.Err(); err != nil {
		return err
	}
	return invoke(cmd, func(accounts *Service, needed S) error {
		user, err := accounts.Find(cmd.Context(), email)
		if err == nil {
			err = work(needed, user)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", email, err)
		}
		return nil
	})
}
