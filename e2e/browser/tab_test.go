// Package browser walks the web app in headless Chromium.
package browser

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
)

var (
	wholeChromium = lookFor("chromium", "chromium-browser", "google-chrome", "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome")
	// The shell is Chromium without its windows, menus and notifications, and takes a third less time.
	chromium = cmp.Or(lookFor("chromium-headless-shell"), wholeChromium)
)

func lookFor(names ...string) string {
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

func TestMain(m *testing.M) {
	if chromium != "" {
		fmt.Println("browser:", chromium)
		rig.Main(m)
	}
	fmt.Println("browser: no Chromium is installed, so the browser tests are LEFT OUT")
	if rig.Required("browser") {
		os.Exit(1)
	}
}

// tab is a page that a test drives with the mouse and the keyboard.
type tab struct {
	t    testing.TB
	ctx  context.Context
	base string
}

// needlessFeatures are the address bar's own pages, and what starts a new process at each navigation.
const needlessFeatures = "Translate,WebUIOmniboxPopup,WebUIOmniboxAimPopup," +
	"SpareRendererForSitePerProcess,BackForwardCache,ProactivelySwapBrowsingInstance,RenderDocument"

// browser is shared, since starting one costs more than most tests.
var browser = sync.OnceValues(func() (context.Context, error) { return startBrowser(chromium, rig.AtExit) })

func startBrowser(program string, atEnd func(stop func())) (context.Context, error) {
	ctx, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WindowSize(1100, 800), chromedp.Flag("lang", "en-US"),
		chromedp.Flag("disable-features", needlessFeatures),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"))...)
	atEnd(stop)
	ctx, _ = chromedp.NewContext(ctx)
	_, err := chromedp.Run(ctx, chromedp.Steps())
	return ctx, err
}

// launch opens a window with a profile of its own. It installs no service worker, which would fetch and store every file.
func launch(t *testing.T, base string) tab {
	t.Helper()
	p := launchWithWorkers(t, base)
	p.onEachLoad(`if (window.ServiceWorkerContainer) ServiceWorkerContainer.prototype.register = () => Promise.reject(new Error("not in this test"));`)
	return p
}

func launchWithWorkers(t *testing.T, base string) tab {
	t.Helper()
	ctx, err := browser()
	require.NoError(t, err)
	return tab{t, ctx, base}.another(chromedp.WithNewBrowserContext())
}

// another opens a tab in the same profile. The test fails on any script error or policy violation in it.
func (p tab) another(options ...chromedp.ContextOption) tab {
	ctx, cancel := chromedp.NewContext(p.ctx, options...)
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			// The browser also notes each answer of 4xx and each broken connection, which tests cause on purpose.
			expected := strings.HasPrefix(message.Text, "Failed to load resource") && !strings.Contains(message.URL, "/assets/")
			// It fetches the tab's icon whenever it likes, so also while a test has cut the link.
			expected = expected || strings.HasSuffix(message.URL, "/icon.svg") && strings.Contains(message.Text, "net::ERR_")
			if (message.Type == chromedp.ConsoleException || message.Type == chromedp.ConsoleError) && !expected {
				p.t.Errorf("in the console: %.500s (%s:%d)", message.Text, message.URL, message.Line+1)
			}
		}
	})
	p.t.Cleanup(func() {
		cancel()
		listening.Wait()
	})
	p.ctx = ctx
	return p
}

func run[T any](p tab, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(p.ctx, 30*time.Second)
	defer cancel()
	return chromedp.Run(ctx, action)
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	_, err := run(p, chromedp.Steps(steps...))
	require.NoError(p.t, err)
}

func eval[T any](p tab, script string) T {
	p.t.Helper()
	value, err := run(p, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	require.NoError(p.t, err, script)
	return value
}

func (p tab) front() {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, page.BringToFront, struct{}{})
	require.NoError(p.t, err)
}

// open goes to a path, and waits for wherever that leads.
func (p tab) open(path string) {
	p.t.Helper()
	eval[bool](p, `window.leaving = true`)
	_, err := chromedp.Call(p.ctx, page.Navigate, page.NavigateParams{URL: p.base + path})
	require.NoError(p.t, err)
	p.until(`!window.leaving && document.readyState === "complete"`)
}

// until waits for a script to be true, across navigations.
func (p tab) until(script string) {
	p.t.Helper()
	for began := time.Now(); time.Since(began) < 30*time.Second; time.Sleep(min(30*time.Millisecond+time.Since(began)/2, 200*time.Millisecond)) {
		if done, _ := run(p, chromedp.Evaluate[bool]("Boolean("+script+")")); done {
			return
		}
	}
	p.t.Fatalf("never true: %s\nThe page reads:\n%.1500s", script, eval[string](p, "location.href + '\\n' + document.body.innerText"))
}

func (p tab) isAt(path string) {
	p.t.Helper()
	p.until(fmt.Sprintf(`location.pathname === %q && document.readyState === "complete"`, path))
}

func (p tab) shows(text string) {
	p.t.Helper()
	p.until(fmt.Sprintf(`document.body.innerText.includes(%q)`, text))
}

// showsUnder waits for a problem that is tied to its field.
func (p tab) showsUnder(field, text string) {
	p.t.Helper()
	p.until(fmt.Sprintf(`((f) => f.ariaInvalid === "true" && f.ariaDescribedByElements.includes(f.nextElementSibling)
		&& f.nextElementSibling.role === "alert" && f.nextElementSibling.innerText.includes(%q))(document.querySelector(%q))`, text, field))
}

// lists waits for exactly these tasks, in order.
func (p tab) lists(titles ...string) {
	p.t.Helper()
	p.until(fmt.Sprintf(`document.querySelector("#list").ariaBusy === "false" &&
		[...document.querySelectorAll("#tasks .title")].map((t) => t.textContent).join("|") === %q`, strings.Join(titles, "|")))
}

// texts reads the elements that can be seen.
func (p tab) texts(selector string) []string {
	p.t.Helper()
	return eval[[]string](p, fmt.Sprintf(`[...document.querySelectorAll(%q)].filter((e) => e.checkVisibility()).map((e) => e.textContent)`, selector))
}

func (p tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

// loaded keeps a test from acting on a page whose scripts have not run yet.
const loaded = `document.readyState === "complete" && `

// press clicks the visible button or link with this text or label.
func (p tab) press(name string) {
	p.t.Helper()
	target := fmt.Sprintf(`[...document.querySelectorAll("button, a, summary, input")]
		.findLast((e) => e.checkVisibility() && (e.ariaLabel ?? e.innerText) === %q)`, name)
	for missed, tries := true, 0; missed; tries++ {
		require.Less(p.t, tries, 5, "%q keeps moving", name)
		p.until(loaded + target)
		at := eval[[2]float64](p, aim+"("+target+")")
		p.do(chromedp.MouseClickXY(at[0], at[1]))
		missed, _ = run(p, chromedp.Evaluate[bool](`window.missed === true`)) // A click that leaves the page has not missed.
	}
}

// aim returns an element's middle. If a live change moves the element before the mouse gets there, the click is swallowed.
const aim = `((e) => {
	e.scrollIntoView({block: "center"});
	const r = e.getBoundingClientRect();
	window.missed = false;
	const check = (event) => {
		const now = e.getBoundingClientRect();
		if (event.type === "mouseup" && now.width === 0) return; // The press itself may have hidden it.
		window.missed ||= event.clientX < now.left || event.clientX > now.right || event.clientY < now.top || event.clientY > now.bottom;
		if (window.missed) event.preventDefault();
	};
	const first = {capture: true, once: true};
	addEventListener("mousedown", check, first);
	addEventListener("mouseup", check, first);
	addEventListener("click", (click) => { if (window.missed) { click.preventDefault(); click.stopPropagation(); } }, first);
	return [r.x + r.width / 2, r.y + r.height / 2];
})`

// fill replaces a field's text by typing.
func (p tab) fill(selector, text string) {
	p.t.Helper()
	p.empty(selector)
	p.keys(text)
}

// paste is fill in one step, as a password manager does it. Each key costs three events and a frame.
func (p tab) paste(selector, text string) {
	p.t.Helper()
	p.empty(selector)
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	require.NoError(p.t, err)
}

func (p tab) empty(selector string) {
	p.t.Helper()
	field := fmt.Sprintf(`document.querySelector(%q)`, selector)
	p.until(loaded + field + "?.checkVisibility()")
	eval[bool](p, `((f) => { f.focus(); f.value = ""; return f.dispatchEvent(new Event("input")); })(`+field+`)`)
}

func (p tab) keys(text string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent(text))
}

// shortcut presses a key as a keyboard does, which types nothing if the page takes it.
func (p tab) shortcut(key string) {
	p.t.Helper()
	_, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: "keyDown", Key: key, Text: key})
	require.NoError(p.t, err)
}

func (p tab) value(selector string) string {
	p.t.Helper()
	return eval[string](p, fmt.Sprintf(`document.querySelector(%q).value`, selector))
}

func (p tab) logIn(email, password string) {
	p.t.Helper()
	p.enter(email, password, "Login")
}

// enter fills in an email and a password, and presses a button.
func (p tab) enter(email, password, button string) {
	p.t.Helper()
	p.paste("#email", email)
	p.paste("#password", password)
	p.press(button)
}

func (p tab) setTimezone(zone string) {
	_, err := chromedp.Call(p.ctx, emulation.SetTimezoneOverride, emulation.SetTimezoneOverrideParams{TimezoneID: zone})
	assert.NoError(p.t, err)
}

const annEmail = "ann@example.com"

// signedIn is a browser on the dashboard, which reaches its server over a link that the test can break.
func signedIn(t *testing.T, prepare func(*rig.Server, rig.Account)) (tab, *rig.Server, rig.Account, *rig.Link) {
	t.Helper()
	t.Parallel()
	s := rig.Start(t, nil)
	ann := s.SignUp(annEmail)
	if prepare != nil {
		prepare(s, ann)
	}
	link := rig.NewLink(t, s.URL)
	p := launch(t, link.URL)
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.isAt("/dashboard")
	return p, s, ann, link
}
