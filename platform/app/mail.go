package app

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/mail"
)

func (p program) mailCommand() *cobra.Command {
	command := &cobra.Command{
		Use: "mail", Short: "Check the mail settings", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	command.AddCommand(&cobra.Command{
		Use: "test ADDRESS", Short: "Send a mail now, and print the server's refusal if there is one", RunE: p.testMail,
	})
	return command
}

// testMail needs no database, so it can be the first thing that an operator tries.
func (p program) testMail(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("usage: %s", cmd.UseLine())
	}
	form := input.Strings(map[string]string{"address": args[0]})
	to := form.Email("address")
	if err := form.Err(); err != nil {
		return err
	}
	cfg, _, err := p.load(config.Tool)
	if err != nil {
		return err
	}
	for _, slip := range cfg.Slips(config.EnvironmentNames()) {
		cmd.PrintErrln(slip)
	}
	const words = "This is a test. Mail can be sent with the present settings."
	message := mail.Message{To: to, Subject: "A test from " + cfg.AppName, Text: words + "\n"}
	switch err := mail.New(cfg, cmd.OutOrStdout()).Send(cmd.Context(), message); {
	case errors.Is(err, mail.ErrNotConfigured):
		return err
	case err != nil:
		return fmt.Errorf("%s did not accept a mail from %s: %s", cfg.SMTPURL.Host, cfg.MailFrom.Address, mail.Verbatim(err))
	}
	cmd.Printf("%s accepted a mail from %s to %s\n", cfg.SMTPURL.Host, cfg.MailFrom.Address, to)
	return nil
}
