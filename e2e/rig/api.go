package rig

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"github.com/errand-dev/errand/sdk"
)

// API calls a server, and checks every exchange against its OpenAPI document.
type API struct {
	URL  string
	HTTP *http.Client
	t    testing.TB
}

// NewAPI returns the API of a running server.
func NewAPI(t testing.TB, url string) *API {
	t.Helper()
	return newAPI(t, url, nil)
}

func newAPI(t testing.TB, url string, hookStatuses []int) *API {
	t.Helper()
	transport := &http.Transport{MaxIdleConnsPerHost: 32}
	t.Cleanup(transport.CloseIdleConnections)
	return &API{URL: url, HTTP: &http.Client{Transport: newContract(t, url, transport, hookStatuses)}, t: t}
}

// Client returns an SDK client that is not signed in.
func (a *API) Client(options ...sdk.Option) *sdk.Client {
	client, err := sdk.New(a.URL, append([]sdk.Option{sdk.WithHTTPClient(a.HTTP)}, options...)...)
	require.NoError(a.t, err)
	return client
}

// Account is a signed-in client.
type Account struct {
	*sdk.Client
	sdk.User
}

// Bearer is the header that carries the account's current token.
func (a Account) Bearer() string { return Bearer(a.Tokens().Access) }

// Bearer is the header that carries a token.
func Bearer(token string) string { return "Authorization: Bearer " + token }

// SignUp makes an account with [Password].
func (a *API) SignUp(email string) Account {
	a.t.Helper()
	client := a.Client()
	grant, err := client.Auth.SignUp(a.t.Context(), sdk.SignUpParams{Email: email, Password: Password})
	require.NoError(a.t, err)
	return Account{client, grant.User}
}

// SignIn opens another session with [Password].
func (a *API) SignIn(email string) Account {
	a.t.Helper()
	client := a.Client()
	grant, err := client.Auth.SignIn(a.t.Context(), email, Password)
	require.NoError(a.t, err)
	return Account{client, grant.User}
}

// Object is a JSON body that a test makes up, well-formed or not.
type Object map[string]any

func (o Object) String() string {
	encoded, _ := json.Marshal(o)
	return string(encoded)
}

// Get sends a GET. Each header is written "Name: value".
func (a *API) Get(path string, headers ...string) Response {
	a.t.Helper()
	return a.Send(http.MethodGet, path, "", headers...)
}

// Post sends a POST.
func (a *API) Post(path string, body Object, headers ...string) Response {
	a.t.Helper()
	return a.Send(http.MethodPost, path, body.String(), headers...)
}

// Patch sends a PATCH.
func (a *API) Patch(path string, body Object, headers ...string) Response {
	a.t.Helper()
	return a.Send(http.MethodPatch, path, body.String(), headers...)
}

// Send sends exactly these bytes. It is safe to call from any goroutine.
func (a *API) Send(method, path, body string, headers ...string) Response {
	a.t.Helper()
	response, err := a.Open(method, path, body, headers...)
	if !assert.NoError(a.t, err) {
		return Response{t: a.t}
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	assert.NoError(a.t, err)
	return Response{Status: response.StatusCode, Header: response.Header, Body: string(data), t: a.t}
}

// Open is [API.Send] for an answer that the test reads itself.
func (a *API) Open(method, path, body string, headers ...string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(a.t.Context(), method, a.URL+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header[name] = append(request.Header[name], value)
	}
	return a.HTTP.Do(request)
}

// Response is a whole answer.
type Response struct {
	Status int
	Header http.Header
	Body   string
	t      testing.TB
}

// Is requires a status.
func (r Response) Is(status int) Response {
	r.t.Helper()
	require.Equal(r.t, status, r.Status, "%.500s", r.Body)
	return r
}

// Fails requires a native error with a code, about exactly the given fields.
func (r Response) Fails(status int, code string, fields ...string) Response {
	r.t.Helper()
	r.Is(status)
	require.Equal(r.t, code, r.Text("error.code"), r.Body)
	require.Equal(r.t, append([]string{}, fields...), r.List("error.details.#.field"), r.Body)
	return r
}

// Invalid requires a validation error about exactly the given fields.
func (r Response) Invalid(fields ...string) Response {
	r.t.Helper()
	return r.Fails(http.StatusBadRequest, "VALIDATION_ERROR", fields...)
}

// At is the JSON value at a gjson path.
func (r Response) At(path string) gjson.Result { return gjson.Get(r.Body, path) }

// Text is the string at a gjson path.
func (r Response) Text(path string) string { return r.At(path).String() }

// List is the strings at a gjson path.
func (r Response) List(path string) []string {
	list := []string{}
	for _, item := range r.At(path).Array() {
		list = append(list, item.String())
	}
	return list
}

// Keys is the names in the object at a gjson path, sorted and separated by spaces.
func (r Response) Keys(path string) string { return KeysOf(r.At(path)) }

// KeysOf is the names in an object, sorted and separated by spaces.
func KeysOf(object gjson.Result) string {
	var keys []string
	for key := range object.Map() {
		keys = append(keys, key)
	}
	slices.Sort(keys)
	return strings.Join(keys, " ")
}
