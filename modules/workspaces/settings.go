package workspaces

import "github.com/errand-dev/errand/platform/config"

type settings struct{ invitedSignUp bool }

func readSettings(r *config.Reader) settings {
	return settings{invitedSignUp: r.Bool("INVITED_SIGNUP", false)}
}
