package browser

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

func TestSevenTabsShareOneStreamAndAllStayLive(t *testing.T) {
	first, s, ann, link := signedIn(t, nil)
	first.shows("No open tasks")
	s.Logs(`"route":"/events"`)
	var others []tab
	for range 6 {
		other := first.another()
		other.open("/dashboard")
		other.shows("No open tasks")
		others = append(others, other)
	}
	add(t, ann, sdk.NewTask{Title: "one"})
	for _, p := range append(others, first) {
		p.lists("one")
	}
	// A busy machine can make a tab lead for a moment. A stream each would take all six connections.
	assert.Less(t, strings.Count(s.Log.String(), `"route":"/events"`), 6)

	first.open("/account")
	add(t, ann, sdk.NewTask{Title: "two"})
	for _, p := range others {
		p.lists("two", "one")
	}
	link.SetDown(true)
	for _, p := range others {
		p.shows("Offline")
	}
	add(t, ann, sdk.NewTask{Title: "three"})
	link.SetDown(false)
	for _, p := range others {
		p.lists("three", "two", "one")
	}
}

func TestAnotherTabFinishesARefreshWhoseAnswerWasLost(t *testing.T) {
	p, s, _, _ := signedIn(t, nil)
	p.open("/account")
	p.shows("This device")
	p.meddle(`async (send) => { const answer = await send(); if (answer.url.endsWith("/refresh")) throw new TypeError("lost"); return answer; }`)
	eval[bool](p, `localStorage.token = "expired", true`)
	p.fill("#name", "Ann\r")
	p.shows("could not be reached")
	s.DB.Must(t, `UPDATE auth_refresh_tokens SET retired_at = retired_at - interval '1 minute'`)

	other := p.another()
	other.open("/dashboard")
	other.shows("No open tasks")
	s.Get("/users/me", rig.Bearer(eval[string](other, `localStorage.token`))).Is(200)
	assert.False(t, eval[bool](other, `"refreshKey" in localStorage`))
}
