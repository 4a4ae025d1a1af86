package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
)

func TestANewVersionReplacesTheCachedOneAndKeepsTheQueue(t *testing.T) {
	t.Parallel()
	old := rig.Start(t, rig.Env{"APP_NAME": "Chores"})
	ann := old.SignUp(annEmail)
	renamed, without := old.Replica(rig.Env{"APP_NAME": "Jobs"}), old.Replica(rig.Env{"DISABLE_MODULES": "tasks"})
	var route atomic.Value
	serve := func(choose func(*http.Request) *rig.Server) { route.Store(choose) }
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s := route.Load().(func(*http.Request) *rig.Server)(r)
		if s == nil {
			http.NotFound(w, r) // As some proxies do while their server is down.
			return
		}
		target, _ := url.Parse(s.URL)
		httputil.NewSingleHostReverseProxy(target).ServeHTTP(w, r)
	}))
	t.Cleanup(proxy.Close)
	serve(func(*http.Request) *rig.Server { return old })
	p := launchWithWorkers(t, proxy.URL)
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.shows("No open tasks")
	p.isInstalled()

	manifest, err := chromedp.Call(p.ctx, page.GetAppManifest, page.GetAppManifestParams{})
	require.NoError(t, err)
	assert.Empty(t, manifest.Errors)
	assert.Equal(t, `["Chores","/dashboard","standalone",["any","512x512"]]`, gjson.Get(manifest.Data, "[name,start_url,display,icons.#.sizes]").Raw)
	for _, icon := range gjson.Get(manifest.Data, "icons.#.src").Array() {
		old.Get(icon.String()).Is(200)
	}

	serve(func(*http.Request) *rig.Server { return nil })
	p.reload()
	p.addTask("Milk")
	p.shows("Offline · 1 change waiting")
	p.reload()

	// Halfway through an upgrade, the new worker gets the old page, and so is not installed.
	files := func(forPage *rig.Server) func(*http.Request) *rig.Server {
		return func(r *http.Request) *rig.Server {
			if strings.HasPrefix(r.URL.Path, "/assets/") {
				return renamed
			}
			return map[string]*rig.Server{"/dashboard": forPage}[r.URL.Path]
		}
	}
	const update = `navigator.serviceWorker.ready.then((registration) => registration.update()).then(({installing}) => installing &&
		new Promise((over) => { installing.onstatechange = () => /activated|redundant/.test(installing.state) && over(installing.state); }))`
	serve(files(old))
	p.fill("#new-title", "half typed")
	assert.Equal(t, "redundant", eval[string](p, update))
	serve(files(renamed))
	// A call that woke the old worker just as it stopped would keep the new one waiting.
	calls := eval[int](p, `setInterval(() => fetch("/health"), 5)`)
	assert.Equal(t, "activated", eval[string](p, update))
	p.until(fmt.Sprintf("clearInterval(%d) ?? true", calls))
	p.shows("A new version is ready")
	assert.Equal(t, "half typed", p.value("#new-title"))
	serve(func(*http.Request) *rig.Server { return nil })
	p.press("Reload")
	p.shows("Jobs")
	p.shows("1 change waiting")
	assert.Len(t, eval[[]string](p, `caches.keys()`), 1)

	serve(func(*http.Request) *rig.Server { return renamed })
	p.isSynced()
	assert.Equal(t, []string{"Milk"}, renamed.Get("/tasks", ann.Bearer()).List("data.#.title"))

	serve(func(*http.Request) *rig.Server { return without })
	p.open("/dashboard")
	p.shows("Page not found")
}
