//go:build release

package release

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
)

// refusesNamedScopes is about a replica, and an SDK, that take any scope but read to allow every method.
func (r release) refusesNamedScopes(t *testing.T) {
	u := r.beginUpgrade(t)
	ann := u.old.SignUp(annEmail)
	plain := u.old.Post("/auth/tokens", rig.Object{"name": "old", "scope": "write", "currentPassword": rig.Password}, ann.Bearer()).Is(201).Text("data.token")
	now := u.boot(t)
	wanted := rig.Object{"name": "new", "scopes": []string{"tasks:read", "tasks:write"}, "currentPassword": rig.Password}
	limited, app := now.Post("/auth/tokens", wanted, ann.Bearer()).Is(201), now.Register("none")
	granted := app.Connect(ann)
	tokens := []string{limited.Text("data.token"), granted.Text("access_token")}
	for _, token := range tokens {
		now.Get("/tasks", rig.Bearer(token)).Is(200)
		for _, form := range []string{token, "errand_" + token[len(token)-43:], strings.Replace(token, "-", "_", 1)} {
			u.old.Get("/tasks", rig.Bearer(form)).Is(401)
			u.old.Get("/auth/check?scope=tasks:read", rig.Bearer(form)).Is(401)
		}
	}

	service := buildOn(t, r.tree, "service")
	for _, server := range []string{u.old.URL, now.URL} {
		assert.Equal(t, "200\n401\n401\n", run(t, service, append([]string{"./service", server, plain}, tokens...)...))
	}

	// It can still end both, the grant without knowing of it.
	u.old.Post("/auth/change-password", rig.Object{"currentPassword": rig.Password, "password": "another password"}, ann.Bearer()).Is(204)
	app.Refresh(granted).Refuses(400, "invalid_grant")
	for _, token := range tokens {
		rig.Eventually(t, "the token is refused", func() bool { return now.Get("/tasks", rig.Bearer(token)).Status == 401 })
	}
}
