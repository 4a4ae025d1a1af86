package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/internal/timing"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

func TestAClientRegistersAsRealOnesDo(t *testing.T) {
	s := start(t)
	made := s.Post("/oauth/register", rig.Object{
		"client_name": " Code\u202e \n Edi\u200ctor \u200d", "redirect_uris": []string{"http://127.0.0.1:33418/", "http://localhost/cb?app=1", "cursor://editor/oauth/callback"},
		"grant_types": []string{"authorization_code", "refresh_token", deviceGrant}, "scope": "anything", "logo_uri": nil, "application_type": "native",
	}).Is(201)
	assert.Equal(t, `["Code Edi`+"\u200c"+`tor","client_secret_basic",["authorization_code","refresh_token"],0]`,
		made.At("[client_name,token_endpoint_auth_method,grant_types,client_secret_expires_at]").Raw)
	app, ann := rig.OAuthApp{API: s.API, ID: made.Text("client_id"), Secret: made.Text("client_secret")}, s.SignUp(annEmail)
	app.Form("/oauth/device", "scope=profile").Refuses(400, "unauthorized_client")

	for _, uri := range []string{"http://127.0.0.1:5000/", "http://127.0.0.1/", "http://localhost:81/cb?app=1", "cursor://editor/oauth/callback"} {
		approved := s.Post("/oauth/requests/"+app.Authorize("redirect_uri="+uri).RequestID(), rig.Object{"approve": true}, ann.Bearer())
		assert.Regexp(t, `^\Q`+uri+`\E[?&]code=[\w-]+&iss=[^?]+$`, approved.Text("data.redirect"))
	}
	for _, uri := range []string{
		"", "http://localhost:33418/", "https://127.0.0.1:33418/", "http://127.0.0.1:5000/x", "http://127.0.0.1:1@example.com/", "http://127.0.0.1.example.com/",
	} {
		isErrorPage(t, app.Authorize("redirect_uri="+uri), "invalid_request")
	}
	for _, body := range []rig.Object{{"token_endpoint_auth_method": "private_key_jwt"}, {"grant_types": []string{"implicit"}}, {"client_name": 5}} {
		body["redirect_uris"] = []string{rig.Callback}
		s.Post("/oauth/register", body).Refuses(400, "invalid_client_metadata")
	}
	s.Send("POST", "/oauth/register", "{").Refuses(400, "invalid_client_metadata")
}

func TestADangerousRedirectIsNeverRegistered(t *testing.T) {
	s := start(t)
	for _, uri := range []string{
		"javascript:alert(1)", "JavaScript://example.com/%0aalert(1)", " java\tscript:alert(1)", "vbscript:/x", "data:text/html,x", "data:/x",
		"blob:https://example.com/1", "file:///etc/passwd", "about:blank", "view-source://x", "intent://x", "ms-msdt:/id", "smb://example.com/x",
		"http://example.com/callback", "http://localhost.example.com/", "https://example.com/#x", "https://example.com/#", "https://good.example@example.com/",
		`https://example.com\@good.example/`, "https://*.example.com/", "https://exämple.com/", "https://ex%C3%A4mple.com/", "https:///x", "https:example.com",
		"//example.com", "/callback", "", "https://example.com/a b", "https://example.com/" + letters(500),
	} {
		s.Post("/oauth/register", rig.Object{"redirect_uris": []string{rig.Callback, uri}}).Refuses(400, "invalid_redirect_uri")
	}
	s.Post("/oauth/register", rig.Object{}).Refuses(400, "invalid_redirect_uri")
	s.Post("/oauth/register", rig.Object{"redirect_uris": strings.Fields(strings.Repeat(rig.Callback+" ", 11))}).Refuses(400, "invalid_redirect_uri")
	assert.Contains(t, rig.NewShell(t, rig.BaseEnv(s.DB)).Fails("oauth", "clients", "create", "--name", "x", "--redirect-uri", "javascript:/x"), "not safe")
	assert.Zero(t, s.DB.Count(t, "errand_oauth_clients"))
}

func TestRegistrationsAndRequestsAreLimitedExpireAndPushOutTheOldest(t *testing.T) {
	s := start(t)
	own, used, unused := s.CreateClient(), s.Register("none"), s.Register("none")
	ann := s.SignUp(annEmail)
	tokens, request := used.Connect(ann), own.Authorize().RequestID()
	s.DB.Must(t, `ALTER TABLE errand_oauth_clients ALTER serial RESTART 10002; ALTER TABLE errand_oauth_requests ALTER serial RESTART 20001`)
	s.Register("none")
	unused.Authorize().RequestID()
	s.Get("/oauth/requests/"+request, ann.Bearer()).Is(200)
	s.Register("none")
	isErrorPage(t, unused.Authorize(), "invalid_client")
	own.Authorize().RequestID()
	s.Get("/oauth/requests/"+request, ann.Bearer()).Is(404)

	for range 96 {
		s.Register("none")
	}
	refused := s.Post("/oauth/register", rig.Object{"redirect_uris": []string{rig.Callback}}).Refuses(429, "temporarily_unavailable")
	assert.NotEmpty(t, refused.Header.Get("Retry-After"))

	passes := func(days int) {
		for _, table := range []string{"clients", "requests", "grants"} {
			s.DB.Must(t, `UPDATE errand_oauth_`+table+` SET expires_at = expires_at - $1 * interval '24 hours'`, days)
		}
		s.RunJobs("errand.oauth.sweep")
	}
	passes(1)
	assert.Zero(t, s.DB.Count(t, "errand_oauth_requests"))
	listed := rig.NewShell(t, rig.BaseEnv(s.DB)).OK("oauth", "clients", "list")
	assert.Regexp(t, own.ID+` +true .*\n`+used.ID+` +false .*\n$`, listed)
	assert.Equal(t, 2, s.DB.Count(t, "errand_oauth_clients"))
	for range 2 {
		passes(88)
		tokens = used.Refresh(tokens).Is(200)
	}
	passes(93)
	assert.Equal(t, []int{1, 0}, []int{s.DB.Count(t, "errand_oauth_clients"), s.DB.Count(t, "errand_oauth_access_tokens")})
}

func TestWithoutOpenClientsOnlyTheOperatorsWork(t *testing.T) {
	s := start(t)
	ann, own, open := s.SignUp(annEmail), s.CreateClient(), s.Register("none")
	tokens := open.Connect(ann)
	closed := s.Replica(rig.Env{"OAUTH_OPEN_CLIENTS": "false"})
	metadata := closed.Get("/.well-known/oauth-authorization-server")
	assert.Equal(t, "[false]", metadata.At("[registration_endpoint,client_id_metadata_document_supported]").Raw)
	closed.Post("/oauth/register", rig.Object{"redirect_uris": []string{rig.Callback}}).Refuses(403, "access_denied")
	open = open.Via(closed.API)
	isErrorPage(t, open.Authorize(), "invalid_client")
	assert.Contains(t, open.Authorize("client_id=https://127.0.0.1/client.json").Body, "only the clients that its operator made")
	open.Refresh(tokens).Refuses(401, "invalid_client")
	closed.Get("/tasks", tokens.Bearer()).Is(401)
	closed.Get("/tasks", own.Via(closed.API).Connect(ann).Bearer()).Is(200)
}

func TestAClientCanBeItsMetadataDocument(t *testing.T) {
	t.Parallel()
	s := rig.Start(t, rig.ReachesLoopback)
	var fetches atomic.Int64
	site := rig.ServeTLS(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fetches.Add(1)
		document := rig.Object{"client_id": "https://" + r.Host + r.URL.Path, "client_name": "Planner", "redirect_uris": []string{rig.Callback}}
		switch r.URL.Path {
		case "/moved":
			http.Redirect(w, r, "/good", http.StatusFound)
		case "/hangs":
			<-r.Context().Done()
		case "/large":
			document["client_uri"] = letters(16 << 10)
		case "/other":
			document["client_id"] = "https://" + r.Host + "/good"
		case "/secret":
			document["token_endpoint_auth_method"] = "client_secret_post"
		case "/script":
			document["redirect_uris"] = []string{rig.Callback, "javascript:/x"}
		}
		_, _ = fmt.Fprint(w, document)
	}))
	ann, app := s.SignUp(annEmail), rig.OAuthApp{API: s.API, ID: site + "/good"}
	isErrorPage(t, app.Via(s.Replica(rig.Env{"OUTBOUND_ALLOW": ""}).API).Authorize(), "invalid_client")
	tokens := app.Refresh(app.Connect(ann)).Is(200)
	isErrorPage(t, app.Authorize("redirect_uri=https://example.com"), "invalid_request")
	rig.OAuthApp{API: s.API, ID: site + "/other"}.Refresh(tokens).Refuses(400, "invalid_grant")
	app.Form("/oauth/device", "scope=profile").Refuses(400, "unauthorized_client")
	assert.Equal(t, int64(1), fetches.Load())

	for path, cause := range map[string]string{
		"/moved": "the answer is 302", "/large": "16 KiB", "/other": "client_id must be", "/secret": "must be none",
		"/script": "not safe", "/": "must have a path", "/a/../good": "dot segment", "/good#x": "fragment",
	} {
		answer := app.Authorize("client_id=" + site + path)
		isErrorPage(t, answer, "invalid_client")
		assert.Contains(t, answer.Body, cause)
	}
	hasty := rig.Boot(t, rig.Setup{DB: s.DB, Env: rig.ReachesLoopback, Timing: func(l *timing.Limits) { l.Outbound = time.Second }})
	assert.Contains(t, app.Via(hasty.API).Authorize("client_id="+site+"/hangs").Is(400).Body, "timeout")
}

func TestTheMetadataFollowsPublicURLAndConsentStaysThereUnlessWebIsOff(t *testing.T) {
	t.Parallel()
	const public, front = "https://example.com/errand", "https://app.example.com"
	s := rig.Start(t, rig.Env{"PUBLIC_URL": public, "APP_URL": front})
	s.HTTP = http.DefaultClient // The document has no path outside PUBLIC_URL.
	for _, prefix := range []string{"", "/errand"} {
		metadata := s.Get("/.well-known/oauth-authorization-server" + prefix).Is(200)
		assert.Equal(t, []string{public, public + "/oauth/token", "S256"}, metadata.List("[issuer,token_endpoint,code_challenge_methods_supported].@flatten"))
		resource := s.Get("/.well-known/oauth-protected-resource" + prefix + "/mcp").Is(200)
		assert.Equal(t, []string{public + "/mcp", public, "tasks:read", "tasks:write"}, resource.List("[resource,authorization_servers,scopes_supported].@flatten"))
	}
	app := s.Register("none")
	assert.Regexp(t, "^"+public+"/consent#", app.Authorize().Header.Get("Location"))
	assert.Regexp(t, "^"+front+"/consent#", app.Via(s.Replica(rig.Env{"DISABLE_MODULES": "web"}).API).Authorize().Header.Get("Location"))
	for _, page := range []string{"/consent", "/device"} {
		assert.Contains(t, s.Get(page).Is(200).Header.Get("Content-Security-Policy"), "frame-ancestors 'none'")
	}
}

func TestAProgramWithItsOwnOAuthOrMCPRouteStillStarts(t *testing.T) {
	t.Parallel()
	db := rig.NewDatabase(t)
	for _, c := range []struct {
		taken, gone, stays string
		status             int
	}{{"/oauth/token", "/oauth/register", "/mcp", 401}, {"/mcp", "/.well-known/oauth-protected-resource/mcp", "/oauth/register", 400}} {
		own := module.New("own", module.Routes(func() server.Table {
			return server.NewTable(server.Post(c.taken, server.Public, func(c *fiber.Ctx) error { return c.SendString("ours") }))
		}))
		s := rig.Boot(t, rig.Setup{DB: db, Modules: []module.Module{own}})
		s.HTTP = http.DefaultClient
		assert.Equal(t, "ours", s.Post(c.taken, nil).Is(200).Body)
		s.Post(c.gone, nil).Is(404)
		assert.NotContains(t, s.Post(c.stays, nil).Is(c.status).Header.Get("WWW-Authenticate"), "resource_metadata")
	}
}
