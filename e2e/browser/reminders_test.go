package browser

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/serviceworker"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

// sending is a browser on the dashboard of a server that sends webhooks and reminders, to loopback.
func sending(t *testing.T, launch func(*testing.T, string) tab) (tab, *rig.Server, rig.Account) {
	t.Parallel()
	s := rig.Boot(t, rig.Setup{Env: rig.ReachesLoopback, Timing: rig.SendsAtOnce})
	ann, p := s.Proven(annEmail), launch(t, s.Origin())
	p.open("/login")
	p.logIn(annEmail, rig.Password)
	p.isAt("/dashboard")
	return p, s, ann
}

// launchWhole opens a browser that can show notifications.
func launchWhole(t *testing.T, base string) tab {
	if wholeChromium == "" && !rig.Required("browser") {
		t.Skip("only Chromium's headless shell is installed")
	}
	ctx, err := startBrowser(wholeChromium, t.Cleanup)
	require.NoError(t, err)
	return tab{t, ctx, base}.another()
}

// chooseText waits for an option with a text, and chooses it.
func (p tab) chooseText(selector, value string) {
	p.t.Helper()
	menu := fmt.Sprintf(`document.querySelector(%q)`, selector)
	p.until(fmt.Sprintf(`[...%s?.options ?? []].some((o) => o.text === %q) && !%[1]s.form.ariaBusy`, menu, value))
	eval[bool](p, fmt.Sprintf(`((m) => { m.selectedIndex = [...m.options].findIndex((o) => o.text === %q);
		return ["input", "change"].every((name) => m.dispatchEvent(new Event(name, {bubbles: true}))); })(%s)`, value, menu))
}

// noteShowing lets a test wait. Chromium forgets a notification that it is asked to list while it is still showing it.
const noteShowing = `self.shown = new Promise((resolve) => {
	const show = registration.showNotification.bind(registration);
	registration.showNotification = (...given) => show(...given).then(() => resolve(true));
}), true`

// push gives a decrypted message to the service worker of reminders, as the browser does when its push service has one. It returns that worker, once it has shown it.
func (p tab) push(message string) (worker tab) {
	p.t.Helper()
	versions := chromedp.Events(p.ctx, serviceworker.WorkerVersionUpdated)
	_, err := chromedp.Call(p.ctx, serviceworker.Enable, cdp.Empty{})
	require.NoError(p.t, err)
	for update, err := range versions {
		require.NoError(p.t, err)
		for _, version := range update.Versions {
			if strings.HasSuffix(version.ScriptURL, "/push-worker.js") && version.TargetID != "" {
				worker = p.another(chromedp.WithTargetID(version.TargetID))
				eval[bool](worker, noteShowing)
				_, err = chromedp.Call(p.ctx, serviceworker.DeliverPushMessage, serviceworker.DeliverPushMessageParams{
					Origin: p.base, RegistrationID: version.RegistrationID, Data: message,
				})
				require.NoError(p.t, err)
				eval[bool](worker, "self.shown")
				return worker
			}
		}
	}
	return worker
}

func TestAReminderThatIsSetInThePageIsShownByTheServiceWorkerAndOpensItsTask(t *testing.T) {
	p, s, _ := sending(t, launchWhole)
	const title = "<b>Dentist</b>"
	p.addTask("Another")
	p.press("Edit: Another")
	p.chooseText(".editor .reminders select", "When it is due")
	p.shows("A reminder needs a due date")
	p.press("Cancel")
	p.click("#add summary")
	p.chooseText("#add .reminders select", "1 hour before")
	p.addTask(title + " tomorrow at 15:00")
	p.shows("Tomorrow")
	p.press("Edit: " + title)
	p.chooseText(".editor .reminders select + select", "When it is due")
	p.inspect("dashboard-reminders")
	p.press("Save")
	p.shows("1 hour before, When it is due")
	p.isSynced()

	// The browser can reach no push service, so the test stands in for that part of it.
	service, keys := rig.NewReceiver(t), rig.NewPushKeys(t)
	subscription, err := json.Marshal(keys.At(service.URL))
	require.NoError(t, err)
	p.onEachLoad(`PushManager.prototype.getSubscription = async () => null;
		PushManager.prototype.subscribe = async (options) => { window.asked = options; return {toJSON: () => (` + string(subscription) + `)}; };`)
	_, err = chromedp.CallBrowser(p.ctx, cdpbrowser.SetPermission, cdpbrowser.SetPermissionParams{
		Permission: &cdpbrowser.PermissionDescriptor{Name: "notifications"}, Setting: cdpbrowser.PermissionSettingGranted,
	})
	require.NoError(t, err)
	p.open("/account")
	p.press("Turn on for this device")
	p.shows("This device now gets notifications")
	assert.Equal(t, s.Get("/push/key").Text("data.key"), eval[string](p, `asked.applicationServerKey`))

	s.DB.AllSent(t)
	s.DB.PassDays(t, 3)
	worker := p.push(keys.Decrypt(t, service.Next().Body))
	const shown = `registration.getNotifications().then((all) => all.map((n) => n.title + "|" + n.body).join())`
	assert.Regexp(t, `^<b>Dentist</b>\|Due .* at 15:00 `, eval[string](worker, shown))

	// No protocol can click a notification, and without a real click the browser opens no window.
	opened := eval[string](worker, `registration.getNotifications().then(([notification]) => new Promise((resolve) => {
		clients.openWindow = async (url) => resolve(url);
		dispatchEvent(Object.assign(new NotificationEvent("notificationclick", {notification}), {waitUntil() {}}));
	}))`)
	p.open(strings.TrimPrefix(opened, p.base))
	p.lists(title)

	p.press("Logout")
	p.isAt("/login")
	assert.Zero(t, eval[int](p, `navigator.serviceWorker.getRegistrations().then((all) => all.length)`))
	assert.Zero(t, s.DB.Count(t, "errand_push_subscriptions"))
}

func TestWebhooksFeedsAndNotificationsAreManagedOnTheAccountPage(t *testing.T) {
	p, s, ann := sending(t, launch)
	home, groceries := shareAList(t, s, ann, s.SignUp(bobEmail))
	_, err := ann.Tasks.In(home).Create(t.Context(), sdk.NewTask{
		Title: "Beans", ListID: groceries, DueDate: sdk.Date{Year: 2090, Month: 1, Day: 1}, Reminders: []int{0},
	})
	require.NoError(t, err)
	s.DB.AllSent(t)
	s.DB.PassDays(t, 25_000)
	stop, err := url.Parse(strings.Trim(s.Mail.Take(annEmail, "Reminder").Header("List-Unsubscribe"), "<>"))
	require.NoError(t, err)
	p.open("/unsubscribe#" + stop.RawQuery)
	p.press("Turn them off")
	p.shows("You get no more reminders")
	p.inspect("unsubscribe")

	p.open("/account")
	p.until(`document.querySelector("#notifications [name=assignments]:checked:enabled") && !document.querySelector("[name=reminders]").checked`)
	p.click("#notifications [name=reminders]")
	rig.Eventually(t, "they are on again", func() bool { return s.Get("/users/me/notifications", ann.Bearer()).At("data.reminders").Bool() })

	p.press("New feed")
	p.chooseText("#feed-owner", "Home")
	p.chooseText("#feed-list", "Groceries")
	p.paste("#feed-current", rig.Password)
	p.until(`!document.querySelector("#feed-create").ariaBusy`)
	p.press("Create feed")
	p.shows("Home · Groceries")
	feed := strings.TrimPrefix(p.value("#feed-url"), p.base)
	assert.Contains(t, s.Get(feed).Is(200).Body, "SUMMARY:Beans")

	receiver := rig.NewReceiver(t)
	p.chooseText("#webhook-owner", "Home")
	p.press("New webhook")
	p.paste("#webhook-url", "http://10.0.0.1/")
	p.paste("#webhook-current", rig.Password)
	p.press("Save")
	p.showsUnder("#webhook-url", "URL must lead to a public address")
	p.inspect("webhook")
	p.paste("#webhook-url", receiver.URL+"/<b>")
	p.press("Save")
	p.until(`document.querySelector("#webhook-secret").value.startsWith("whsec_")`)
	p.press("Deliveries: " + receiver.URL + "/<b>")
	p.shows("Nothing has been sent yet")
	p.press("Send a test")
	p.shows("Delivered (201)")
	p.inspect("deliveries")
	p.press("Close")
	p.press("Change: " + receiver.URL + "/<b>")
	p.click("#webhook-enabled")
	p.press("Save")
	p.until(`document.querySelector("#webhooks .off")`)
	p.inspect("account-connected")

	p.press("End the feed Home · Groceries")
	p.shows("The feed has ended")
	s.Get(feed).Is(404)
	p.press("Change: " + receiver.URL + "/<b>")
	p.press("Delete")
	p.shows("Delete this webhook?")
	p.press("Delete")
	p.until(`!document.querySelector("#webhooks li")`)
}
