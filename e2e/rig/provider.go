package rig

import (
	"context"
	"encoding/json"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/zitadel/oidc/v3/example/server/exampleop"
	"github.com/zitadel/oidc/v3/example/server/storage"
	"github.com/zitadel/oidc/v3/pkg/op"
)

// ProviderSecret is Errand's client secret at every provider of the tests.
const ProviderSecret = "a client secret for tests"

// Provider is a real OpenID provider, Zitadel's example server, behind a front that can make it misbehave.
type Provider struct {
	Issuer string
	// Down closes each connection, and Hanging leaves it unanswered. Cancelling refuses consent in place of a login.
	Down, Hanging, Cancelling atomic.Bool
	// Waiting counts the requests that hang.
	Waiting atomic.Int64

	t       testing.TB
	real    http.Handler
	storage *storage.Storage

	mu        sync.Mutex // The example server takes one request at a time.
	people    people
	callbacks []string
	forged    Object
}

// NewProvider starts one on loopback.
func NewProvider(t testing.TB) *Provider {
	slog.SetLogLoggerLevel(slog.LevelError + 1) // It logs each request to the default logger.
	p := &Provider{t: t, people: people{}}
	server := httptest.NewUnstartedServer(p)
	p.Issuer = "http://" + server.Listener.Addr().String()
	p.storage = storage.NewStorageWithClients(p.people, map[string]*storage.Client{"errand": storage.WebClient("errand", ProviderSecret)})
	p.real = exampleop.SetupServer(p.Issuer+"/", oneClient{Storage: p.storage, provider: p}, nil, false)
	server.Start()
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	return p
}

// Env is the settings of a provider with this name, other than OIDC_PROVIDERS.
func (p *Provider) Env(name string) Env {
	prefix := "OIDC_" + strings.ToUpper(name)
	return Env{prefix + "_ISSUER": p.Issuer, prefix + "_CLIENT_ID": "errand", prefix + "_CLIENT_SECRET": ProviderSecret}
}

// Register allows a server's callback for this name.
func (p *Provider) Register(s *Server, name string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.callbacks = append(p.callbacks, s.Origin()+"/auth/providers/"+name+"/callback")
}

// Knows adds or changes a person, who logs in with their subject and [Password].
func (p *Provider) Knows(subject, email string, verified bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.people[subject] = &storage.User{
		ID: subject, Username: subject, Password: Password, FirstName: "Ann", LastName: "<i>Lee</i>", Email: email, EmailVerified: verified,
	}
}

// Forges puts these claims in every ID token from now on, under the provider's own signature.
func (p *Provider) Forges(claims Object) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.forged = claims
}

func (p *Provider) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if p.Down.Load() {
		panic(http.ErrAbortHandler)
	}
	if p.Hanging.Load() {
		p.Waiting.Add(1)
		_ = r.ParseForm() // A closed connection is noticed only once the body is read.
		<-r.Context().Done()
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case r.URL.Path == "/login/username" && r.Method == http.MethodPost && p.Cancelling.Load():
		p.cancel(w, r)
	case r.URL.Path == "/oauth/token" && p.forged != nil:
		p.forge(w, r)
	default:
		p.real.ServeHTTP(w, r)
	}
}

func (p *Provider) cancel(w http.ResponseWriter, r *http.Request) {
	asked, err := p.storage.AuthRequestByID(r.Context(), r.FormValue("id"))
	if assert.NoError(p.t, err) {
		http.Redirect(w, r, asked.GetRedirectURI()+"?"+url.Values{"error": {"access_denied"}, "state": {asked.GetState()}}.Encode(), http.StatusFound)
	}
}

func (p *Provider) forge(w http.ResponseWriter, r *http.Request) {
	honest := httptest.NewRecorder()
	p.real.ServeHTTP(honest, r)
	var answer Object
	assert.NoError(p.t, json.Unmarshal(honest.Body.Bytes(), &answer))
	signed, _ := answer["id_token"].(string)
	claims := jwt.MapClaims{}
	token, _, err := jwt.NewParser().ParseUnverified(signed, claims)
	key, keyErr := p.storage.SigningKey(r.Context())
	if !assert.NoError(p.t, err) || !assert.NoError(p.t, keyErr) {
		return
	}
	maps.Copy(claims, p.forged)
	answer["id_token"], err = token.SignedString(key.Key())
	assert.NoError(p.t, err)
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write([]byte(answer.String()))
}

type people map[string]*storage.User

func (p people) GetUserByID(id string) *storage.User         { return p[id] }
func (p people) GetUserByUsername(name string) *storage.User { return p[name] }
func (p people) ExampleClientID() string                     { return "unused" }

// oneClient lets callbacks be registered after the provider has started.
type oneClient struct {
	*storage.Storage
	provider *Provider
}

func (c oneClient) GetClientByClientID(_ context.Context, id string) (op.Client, error) {
	return storage.WebClient(id, ProviderSecret, c.provider.callbacks...), nil
}
