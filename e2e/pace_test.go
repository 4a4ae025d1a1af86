package e2e

import (
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/platform/server"
)

func TestAModulesPacedLoopEndsWhenItsClientHasGone(t *testing.T) {
	began, ended := make(chan struct{}), make(chan error, 1)
	s := startOutside(t, server.Get("/loop", server.Public, func(c *fiber.Ctx) (err error) {
		close(began)
		for ; err == nil && t.Context().Err() == nil; time.Sleep(time.Millisecond) {
			err = server.Pace(c.UserContext())
		}
		ended <- err
		return err
	}))
	request := ask(t, s.API, "GET /loop", "")
	receive(t, began, 30*time.Second)
	require.NoError(t, request.Close())
	require.ErrorContains(t, receive(t, ended, 30*time.Second), "closed its connection")
}
