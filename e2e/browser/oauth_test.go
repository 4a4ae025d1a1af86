package browser

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/modelcontextprotocol/go-sdk/auth"
	"github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/modelcontextprotocol/go-sdk/oauthex"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/sdk"
)

const assistantName = `<img src=x onerror=alert(1)>`

// twoReplicas is a balancer that sends each request to the other replica than the last.
func twoReplicas(t *testing.T) (address string, replicas []*rig.Server) {
	var turn atomic.Int64
	balancer := httptest.NewUnstartedServer(&httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		target, _ := url.Parse(replicas[turn.Add(1)%2].URL)
		r.SetURL(target)
	}})
	address = "http://" + balancer.Listener.Addr().String()
	first := rig.Start(t, rig.ReachesLoopback.With(rig.Env{"PUBLIC_URL": address}))
	replicas = []*rig.Server{first, first.Replica(nil)}
	balancer.Start()
	t.Cleanup(balancer.Close)
	return address, replicas
}

// allow looks and clicks in one step, since the button is disabled for a moment whenever its window gets the focus.
func (p tab) allow() {
	p.t.Helper()
	p.until(`((b) => b?.checkVisibility() && (b.click() ?? true))(document.querySelector("#decide:not([aria-busy]) [type=submit]:enabled"))`)
}

// Not parallel: it holds the product to a deadline.
func TestTheOfficialMCPClientConnectsWithOnlyTheURLAndIsRefusedOnceDisconnected(t *testing.T) {
	address, replicas := twoReplicas(t)
	ann := replicas[0].SignUp(annEmail)
	replicas[0].Post("/tasks", rig.Object{"title": "Buy milk"}, ann.Bearer()).Is(201)
	home := replicas[0].Post("/workspaces", rig.Object{"name": "Home"}, ann.Bearer()).Text("data.id")
	returns := make(chan url.Values, 1)
	app := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if _, _ = fmt.Fprint(w, "Back in the app"); r.URL.Path == "/callback" {
			returns <- r.URL.Query()
		}
	}))
	t.Cleanup(app.Close)
	callback := app.URL + "/callback"
	document := rig.ServeTLS(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = fmt.Fprint(w, rig.Object{"client_id": "https://" + r.Host + r.URL.Path, "client_name": assistantName, "redirect_uris": []string{"http://127.0.0.1/callback"}})
	}))

	p := launch(t, address)
	for i, config := range []auth.AuthorizationCodeHandlerConfig{
		{DynamicClientRegistrationConfig: &auth.DynamicClientRegistrationConfig{
			Metadata: &oauthex.ClientRegistrationMetadata{ClientName: assistantName, RedirectURIs: []string{callback}},
		}},
		{ClientIDMetadataDocumentConfig: &auth.ClientIDMetadataDocumentConfig{URL: document + "/client.json"}, RedirectURL: callback},
	} {
		opened, errAskedAgain := make(chan string, 1), errors.New("the assistant was sent to ask again")
		var asks atomic.Int64
		config.AuthorizationCodeFetcher = func(ctx context.Context, args *auth.AuthorizationArgs) (*auth.AuthorizationResult, error) {
			if asks.Add(1) > 1 {
				return nil, errAskedAgain
			}
			opened <- args.URL
			select {
			case sent := <-returns:
				return &auth.AuthorizationResult{Code: sent.Get("code"), State: sent.Get("state"), Iss: sent.Get("iss")}, nil
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		}
		authorizer, err := auth.NewAuthorizationCodeHandler(&config)
		require.NoError(t, err)
		var session *mcp.ClientSession
		connected := make(chan error, 1)
		go func() {
			transport := &mcp.StreamableClientTransport{Endpoint: address + "/mcp", OAuthHandler: authorizer}
			session, err = mcp.NewClient(&mcp.Implementation{Name: "assistant", Version: "1"}, nil).Connect(t.Context(), transport, nil)
			connected <- err
		}()
		select {
		case page := <-opened:
			p.open(strings.TrimPrefix(page, address))
		case err := <-connected:
			require.FailNow(t, "the client asked for no consent", "%v", err)
		}
		if i == 0 {
			p.logIn(annEmail, rig.Password)
		}
		for _, words := range []string{assistantName + " asks", annEmail, "No one has checked", "a program on your own device (127.0.0.1:", "Add, change and delete your tasks"} {
			p.shows(words)
		}
		if i == 1 {
			p.shows("Its description comes from " + strings.TrimPrefix(document, "https://"))
			p.inspect("consent")
		}
		p.click("#places input")
		p.allow()
		p.shows("Back in the app")
		require.NoError(t, <-connected)

		call := func(tool string, arguments rig.Object) gjson.Result {
			result, err := session.CallTool(t.Context(), &mcp.CallToolParams{Name: tool, Arguments: arguments})
			require.NoError(t, err)
			require.False(t, result.IsError, "%v", result.Content[0])
			return gjson.Parse(result.Content[0].(*mcp.TextContent).Text)
		}
		tools, err := session.ListTools(t.Context(), nil)
		require.NoError(t, err)
		assert.Len(t, tools.Tools, 5)
		assert.Equal(t, "Buy milk", call("find_tasks", rig.Object{"search": "milk"}).Get("tasks.0.title").String())
		id := call("add_task", rig.Object{"title": "Bins", "workspaceId": call("get_lists", nil).Get("workspaces.0.id").String()}).Get("id").String()
		call("update_task", rig.Object{"id": id, "workspaceId": home, "completed": true})
		assert.True(t, replicas[1].Get("/workspaces/"+home+"/tasks/"+id, ann.Bearer()).At("data.completed").Bool())

		source, err := authorizer.TokenSource(t.Context())
		require.NoError(t, err)
		token, err := source.Token()
		require.NoError(t, err)
		p.open("/account")
		p.shows("workspaces: 1")
		p.press("Disconnect " + assistantName)
		p.shows("The app is disconnected")
		rig.Within(t, time.Second, "both replicas refuse the token", func() bool {
			bearer := rig.Bearer(token.AccessToken)
			return replicas[0].Post("/mcp", nil, bearer).Status == 401 && replicas[1].Post("/mcp", nil, bearer).Status == 401
		})
		_, err = session.CallTool(t.Context(), &mcp.CallToolParams{Name: "find_tasks"})
		assert.ErrorContains(t, err, errAskedAgain.Error())
		_ = session.Close()
	}
}

func TestADevicesCodeIsTypedAndApprovedOrDenied(t *testing.T) {
	p, s, ann, _ := signedIn(t, nil)
	app, device := s.CreateClient(), s.Client()
	begin := func() sdk.DeviceLogin {
		login, err := device.OAuth.StartDeviceLogin(t.Context(), app.ID, "profile")
		require.NoError(t, err)
		return login
	}
	login := begin()
	p.open("/device")
	p.fill("#user-code", "BBBB/BBB\r")
	p.shows("This code is unknown")
	p.inspect("device")
	p.fill("#user-code", " "+strings.ToLower(login.UserCode)+"\r")
	p.shows("a device of your own shows " + login.UserCode)
	p.shows("The people who run this server added this app")
	assert.Empty(t, p.texts("#confirmation, #places, #unchecked"))
	assert.True(t, eval[bool](p, `dispatchEvent(new Event("focus")) && document.querySelector("#decide [type=submit]").disabled`), "a stray click allows nothing")

	s.DB.Must(t, `UPDATE auth_sessions SET created_at = created_at - interval '11 minutes'`) // The page has stood open.
	p.allow()
	p.paste("#consent-current", rig.Password)
	p.inspect("device-consent")
	p.allow()
	p.shows("It is connected")
	_, err := device.OAuth.AwaitDeviceLogin(t.Context(), login)
	require.NoError(t, err)
	assert.Equal(t, ann.ID, s.Get("/users/me", rig.Bearer(device.Tokens().Access)).Text("data.id"))
	p.open("/account")
	p.shows("Errand CLI")
	p.inspect("account-apps")

	login = begin()
	p.open(strings.TrimPrefix(login.URLWithCode, s.Origin()))
	p.press("Continue")
	p.press("Deny")
	p.shows("Nothing was shared")
	_, err = device.OAuth.AwaitDeviceLogin(t.Context(), login)
	assert.ErrorIs(t, err, sdk.ErrAccessDenied)

	p.open("/consent#request=" + strings.Repeat("a", 43))
	p.shows("begin again in the app")
}
