package sdk_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/errand-dev/errand/sdk"
)

// guarded sends one request through the middleware, to a handler that names the caller.
func guarded(t *testing.T, client *sdk.Client, method, authorization string) *httptest.ResponseRecorder {
	request, answer := httptest.NewRequestWithContext(t.Context(), method, "/", nil), httptest.NewRecorder()
	request.Header.Set("Authorization", authorization)
	client.Middleware(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller, _ := sdk.CallerFrom(r.Context())
		_, _ = fmt.Fprint(w, caller.UserID)
	})).ServeHTTP(answer, request)
	return answer
}

func TestTheMiddlewareLetsInOnlyWhatErrandVouchesFor(t *testing.T) {
	const reader = `{"data":{"userId":"ann","role":"user","scope":"read","expiresAt":null}}`
	for _, c := range []struct {
		method, authorization string
		errandsStatus         int
		errandsBody           string
		want                  int
	}{
		{"GET", "Bearer t", 200, reader, 200},
		{"HEAD", " bearer   t ", 200, reader, 200},
		{"POST", "Bearer t", 200, reader, 403},
		{"POST", "Bearer t", 200, `{"data":{"userId":"ann","role":"user","scope":null}}`, 200},
		{"GET", "", 200, reader, 401},
		{"GET", "Basic t", 200, reader, 401},
		{"GET", "Bearer t", 200, `{"data":{"userId":"ann","expiresAt":"2020-01-01T00:00:00.000Z"}}`, 401},
		{"GET", "Bearer t", 401, `{"error":{"code":"UNAUTHORIZED"}}`, 401},
		{"GET", "Bearer t", 503, `{"error":{"code":"UNAVAILABLE"}}`, 503},
		{"GET", "Bearer t", 200, `<html>another server</html>`, 503},
		{"GET", "Bearer t", 200, `{"data":{}}`, 503},
	} {
		client, _ := clientOf(t, func(w http.ResponseWriter, _ *http.Request, _ int64) {
			w.WriteHeader(c.errandsStatus)
			_, _ = fmt.Fprint(w, c.errandsBody)
		})
		got := guarded(t, client, c.method, c.authorization)
		if got.Code != c.want || (got.Body.String() == "ann") != (c.want == 200) {
			t.Errorf("%+v: %d %s", c, got.Code, got.Body)
		}
	}
}

func TestTheMiddlewareAsksOnceASecondForAToken(t *testing.T) {
	client, calls := clientOf(t, func(w http.ResponseWriter, r *http.Request, _ int64) {
		time.Sleep(20 * time.Millisecond) // So that the others arrive meanwhile.
		_, _ = fmt.Fprintf(w, `{"data":{"userId":%q}}`, r.Header.Get("Authorization"))
	})
	began := time.Now()
	var all sync.WaitGroup
	for i := range 200 {
		all.Add(1)
		go func() {
			defer all.Done()
			authorization := fmt.Sprint("Bearer ", i%2)
			if got := guarded(t, client, "GET", authorization).Body.String(); got != authorization {
				t.Errorf("%s was taken for %s", authorization, got)
			}
		}()
	}
	all.Wait()
	asked := calls.Load()
	if most := 2 * (1 + int64(time.Since(began)/time.Second)); asked > most {
		t.Errorf("asked %d times for two tokens", asked)
	}
	time.Sleep(time.Second)
	if guarded(t, client, "GET", "Bearer 0"); calls.Load() != asked+1 {
		t.Error("an answer was kept for more than a second")
	}
}
