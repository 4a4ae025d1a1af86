package totp

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/modules/auth"
	"github.com/errand-dev/errand/modules/internal/vault"
	"github.com/errand-dev/errand/modules/users"
	"github.com/errand-dev/errand/platform/module"
)

func command(invoke module.Invoke) *cobra.Command {
	totp := &cobra.Command{
		Use: "totp", Short: "Look after the second factors", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	totp.AddCommand(&cobra.Command{
		Use: "rekey", Short: "Encrypt every secret under ENCRYPTION_KEY, so that the previous keys can go", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return invoke(cmd, func(all []vault.Rekey) error {
				var done vault.Rekeyed
				for _, rekey := range all {
					part, err := rekey(cmd.Context())
					if err != nil {
						return err
					}
					done.Moved, done.Unreadable = done.Moved+part.Moved, done.Unreadable+part.Unreadable
				}
				cmd.Printf("Secrets moved to ENCRYPTION_KEY: %d\n", done.Moved)
				if done.Unreadable > 0 {
					return fmt.Errorf("secrets that no key opens: %d. Add their key to ENCRYPTION_PREVIOUS_KEYS", done.Unreadable)
				}
				cmd.Println("No secret needs ENCRYPTION_PREVIOUS_KEYS.")
				return nil
			})
		},
	})
	return totp
}

func removeCommand(invoke module.Invoke) *cobra.Command {
	return &cobra.Command{
		Use: "remove-totp EMAIL", Short: "Remove an account's second factor",
		RunE: func(cmd *cobra.Command, args []string) error {
			return users.OnAccount(invoke, cmd, args, func(s *auth.Service, user users.User) error {
				if err := s.RemoveSecondFactor(cmd.Context(), user.ID); err != nil {
					return err
				}
				cmd.Printf("%s no longer has a second factor\n", user.Email)
				return nil
			})
		},
	}
}
