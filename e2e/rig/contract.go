package rig

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// contract is a transport that fails the test on an exchange that the served document does not describe.
type contract struct {
	t      testing.TB
	router routers.Router
	next   http.RoundTripper
	// more is statuses that any operation may give, since a module's hook refuses with them.
	more []int
}

// The statuses that an operation may leave to its default response.
var anywhere = []int{408, 413, 429, 431, 500, 503}

var routersByDocument sync.Map

func newContract(t testing.TB, url string, next http.RoundTripper, more []int) http.RoundTripper {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url+"/openapi.json", nil)
	require.NoError(t, err)
	response, err := next.RoundTrip(request)
	require.NoError(t, err)
	defer response.Body.Close()
	document, err := io.ReadAll(response.Body)
	require.NoError(t, err)

	load, _ := routersByDocument.LoadOrStore(string(document), sync.OnceValues(func() (routers.Router, error) {
		parsed, err := openapi3.NewLoader().LoadFromData(document)
		if err == nil {
			err = parsed.Validate(context.Background())
		}
		if err != nil {
			return nil, err
		}
		parsed.Servers = nil // Tests call the server itself, and not a proxy that strips a prefix.
		return gorillamux.NewRouter(parsed)
	}))
	router, err := load.(func() (routers.Router, error))()
	require.NoError(t, err, "the OpenAPI document")
	return contract{t: t, router: router, next: next, more: more}
}

func (c contract) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := c.next.RoundTrip(request)
	if err != nil || request.Method == http.MethodOptions || request.Method == http.MethodHead {
		return response, err
	}
	exchange := request.Method + " " + request.URL.Path + " → " + response.Status
	assert.NotEmpty(c.t, response.Header.Get("X-Request-Id"), exchange)

	route, parameters, _ := c.router.FindRoute(request)
	if route == nil {
		assert.Contains(c.t, []int{404, 405}, response.StatusCode, "the document lacks the route of %s", exchange)
		return response, nil
	}
	outOfScope := response.StatusCode == http.StatusForbidden && strings.HasPrefix(request.Header.Get("Authorization"), "Bearer errand")
	if route.Operation.Responses.Status(response.StatusCode) == nil && !outOfScope &&
		!slices.Contains(slices.Concat(anywhere, c.more), response.StatusCode) {
		c.t.Errorf("the document lacks the status of %s", exchange)
	}

	isJSON := strings.HasPrefix(response.Header.Get("Content-Type"), "application/json")
	options := &openapi3filter.Options{
		ExcludeResponseBody: !isJSON, SkipSettingDefaults: true, AuthenticationFunc: openapi3filter.NoopAuthenticationFunc,
	}
	sent := &openapi3filter.RequestValidationInput{Request: request.Clone(context.Background()), PathParams: parameters, Route: route, Options: options}
	// Raw requests are often untidy on purpose. What the SDK sends, and the server takes, must fit.
	if response.StatusCode < 300 && request.UserAgent() == "errand-go-sdk" {
		if request.GetBody != nil {
			sent.Request.Body, _ = request.GetBody()
		}
		assert.NoError(c.t, openapi3filter.ValidateRequest(context.Background(), sent), exchange)
	}

	answer := &openapi3filter.ResponseValidationInput{RequestValidationInput: sent, Status: response.StatusCode, Header: response.Header, Options: options}
	if isJSON {
		body, err := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if err != nil {
			return nil, err
		}
		response.Body = io.NopCloser(bytes.NewReader(body))
		answer.SetBodyBytes(body)
	}
	assert.NoError(c.t, openapi3filter.ValidateResponse(context.Background(), answer), exchange)
	return response, nil
}
