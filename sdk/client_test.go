package sdk_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/errand-dev/errand/sdk"
)

// These tests need answers that a healthy server never gives. The e2e module
// runs the SDK against the real one.
func clientOf(t *testing.T, handler func(w http.ResponseWriter, r *http.Request, call int64), options ...sdk.Option) (*sdk.Client, *atomic.Int64) {
	t.Helper()
	var calls atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { handler(w, r, calls.Add(1)) }))
	t.Cleanup(server.Close)
	client, err := sdk.New(server.URL+"/", append([]sdk.Option{sdk.WithRetry(sdk.RetryPolicy{MaxAttempts: 3, BaseDelay: time.Millisecond})}, options...)...)
	if err != nil {
		t.Fatal(err)
	}
	return client, &calls
}

func TestOnlyWhatIsSafeIsRepeated(t *testing.T) {
	for _, c := range []struct {
		request    sdk.Request
		status     int
		retryAfter string
		calls      int64
	}{
		{sdk.Request{Method: "GET"}, 503, "", 3},
		{sdk.Request{Method: "GET"}, 500, "", 1},
		{sdk.Request{Method: "GET"}, 404, "", 1},
		{sdk.Request{Method: "GET"}, 429, "60", 1},
		{sdk.Request{Method: "POST"}, 503, "", 1},
		{sdk.Request{Method: "POST"}, 429, "", 3},
		{sdk.Request{Method: "POST", Repeatable: true}, 502, "", 3},
	} {
		client, calls := clientOf(t, func(w http.ResponseWriter, _ *http.Request, _ int64) {
			w.Header().Set("Retry-After", c.retryAfter)
			http.Error(w, "<html>from a proxy</html>", c.status)
		})
		var refusal *sdk.Error
		if err := client.Do(t.Context(), c.request, nil); !errors.As(err, &refusal) || refusal.Status != c.status || calls.Load() != c.calls {
			t.Errorf("%+v: %d calls, %v", c, calls.Load(), err)
		}
	}
}

func TestAPauseHonoursRetryAfterAndEndsWithTheContext(t *testing.T) {
	client, calls := clientOf(t, func(w http.ResponseWriter, _ *http.Request, _ int64) {
		w.Header().Set("Retry-After", "4")
		w.WriteHeader(http.StatusServiceUnavailable)
	})
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	if _, err := client.Users.Me(ctx); !errors.Is(err, context.DeadlineExceeded) || !errors.Is(err, sdk.ErrUnavailable) || calls.Load() != 1 {
		t.Errorf("%d calls, %v", calls.Load(), err)
	}
}

func TestABrokenConnectionIsUnavailableAndACancelledCallIsNot(t *testing.T) {
	client, _ := clientOf(t, func(http.ResponseWriter, *http.Request, int64) { panic(http.ErrAbortHandler) })
	if _, err := client.Tasks.Update(t.Context(), "id", sdk.TaskPatch{}); !errors.Is(err, sdk.ErrUnavailable) {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := client.Tasks.Get(ctx, "id"); !errors.Is(err, context.Canceled) || errors.Is(err, sdk.ErrUnavailable) {
		t.Errorf("got %v", err)
	}
}

func TestAnErrorCarriesItsCodeFieldsAndRequestID(t *testing.T) {
	client, _ := clientOf(t, func(w http.ResponseWriter, _ *http.Request, _ int64) {
		w.Header().Set("X-Request-Id", "R1")
		http.Error(w, `{"error":{"code":"VALIDATION_ERROR","message":"no","details":[{"field":"title","message":"no"}]}}`, http.StatusBadRequest)
	})
	_, err := client.Tasks.Create(t.Context(), sdk.NewTask{})
	var refusal *sdk.Error
	if !errors.As(err, &refusal) || !errors.Is(err, sdk.ErrValidation) || errors.Is(err, sdk.ErrNotFound) ||
		refusal.Fields[0].Field != "title" || err.Error() != "errand: VALIDATION_ERROR: no (request R1)" {
		t.Errorf("got %#v", err)
	}
}

func TestTextThatIsNotUTF8IsRefusedAndNotGarbled(t *testing.T) {
	client, calls := clientOf(t, func(http.ResponseWriter, *http.Request, int64) {})
	if _, err := client.Tasks.Update(t.Context(), "id", sdk.TaskPatch{Title: sdk.Set("caf\xe9")}); !errors.Is(err, sdk.ErrValidation) || calls.Load() != 0 {
		t.Errorf("got %v", err)
	}
	if err := client.Do(t.Context(), sdk.Request{Method: "POST", Body: `\ufffd and ` + "\uFFFD"}, nil); err != nil {
		t.Errorf("got %v", err)
	}
}

func TestACutExportIsAnErrorAndIsNotWrittenTwice(t *testing.T) {
	client, _ := clientOf(t, func(w http.ResponseWriter, _ *http.Request, _ int64) {
		w.Header().Set("Content-Length", "100")
		_, _ = io.WriteString(w, `{"data":`)
	})
	var out strings.Builder
	if err := client.Users.Export(t.Context(), &out); !errors.Is(err, io.ErrUnexpectedEOF) || out.String() != `{"data":` {
		t.Errorf("wrote %q, %v", out.String(), err)
	}
}

func TestAnOutageDuringARefreshKeepsTheSession(t *testing.T) {
	tokens := sdk.Tokens{Access: "old", Refresh: "good"}
	client, _ := clientOf(t, func(w http.ResponseWriter, r *http.Request, _ int64) {
		if r.URL.Path == "/auth/refresh" {
			w.WriteHeader(http.StatusServiceUnavailable)
		} else {
			http.Error(w, `{"error":{"code":"UNAUTHORIZED"}}`, http.StatusUnauthorized)
		}
	}, sdk.WithTokens(tokens))
	if _, err := client.Users.Me(t.Context()); !errors.Is(err, sdk.ErrUnavailable) || client.Tokens() != tokens {
		t.Errorf("tokens %v, %v", client.Tokens(), err)
	}
}

func TestARedirectCannotTurnAWriteIntoARead(t *testing.T) {
	client, _ := clientOf(t, func(w http.ResponseWriter, r *http.Request, _ int64) {
		if r.URL.Path != "/moved" {
			http.Redirect(w, r, "/moved", http.StatusMovedPermanently)
		}
	}, sdk.WithHTTPClient(&http.Client{}))
	if err := client.Tasks.Delete(t.Context(), "id"); err == nil || !strings.Contains(err.Error(), "redirects to /moved") {
		t.Errorf("got %v", err)
	}
	if _, err := client.Tasks.Get(t.Context(), "id"); err != nil {
		t.Errorf("a read may follow it, but got %v", err)
	}
}

func TestACallIsNotRepeatedForAnotherAccount(t *testing.T) {
	var client *sdk.Client
	client, calls := clientOf(t, func(w http.ResponseWriter, _ *http.Request, _ int64) {
		client.SetTokens(sdk.Tokens{Access: "bob's"})
		w.WriteHeader(http.StatusServiceUnavailable)
	}, sdk.WithTokens(sdk.Tokens{Access: "ann's"}))
	if _, err := client.Tasks.Create(t.Context(), sdk.NewTask{Title: "hers"}); !errors.Is(err, sdk.ErrUnauthorized) || calls.Load() != 1 {
		t.Errorf("%d calls, %v", calls.Load(), err)
	}
}

func TestARefreshWhoseAnswerHangsIsRepeatedWithinItsGrace(t *testing.T) {
	client, _ := clientOf(t, func(w http.ResponseWriter, r *http.Request, call int64) {
		if _, _ = io.Copy(io.Discard, r.Body); call == 1 {
			<-r.Context().Done()
		}
		_, _ = io.WriteString(w, `{"data":{"token":"new"}}`)
	}, sdk.WithTokens(sdk.Tokens{Refresh: "old"}))
	grace, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()
	if _, err := client.Auth.Refresh(grace); err != nil || client.Tokens().Access != "new" {
		t.Errorf("tokens %v, %v", client.Tokens(), err)
	}
}

func TestWatchResumesAfterItsLastWholeEvent(t *testing.T) {
	client, _ := clientOf(t, func(w http.ResponseWriter, r *http.Request, call int64) {
		// Each stream names its task after the cursor that it was asked for, and is cut inside the next event.
		_, _ = fmt.Fprintf(w, ": hello\r\n\r\nevent: task\nid: c%d\ndata: {\"title\":%q}\n\nevent: task\nid: lost\ndata: {", call, r.URL.Query().Get("since"))
	})
	var got []string
	for event, err := range client.Tasks.Watch(t.Context(), sdk.FromStart) {
		if got = append(got, event.Task.Title); err != nil || len(got) == 3 {
			break
		}
	}
	if strings.Join(got, " ") != "0 c1 c2" {
		t.Errorf("got %q", got)
	}
}

func TestAPatchSurvivesJSON(t *testing.T) {
	const stored = `{"title":"a","description":null,"dueDate":"2026-03-01"}`
	var patch sdk.TaskPatch
	err := json.Unmarshal([]byte(stored), &patch)
	if again, _ := json.Marshal(patch); err != nil || string(again) != stored || !patch.Description.IsNull() || !patch.Completed.IsZero() {
		t.Errorf("got %s, %v", again, err)
	}
}

func TestABaseURLMustBeOne(t *testing.T) {
	for _, bad := range []string{"", "localhost:3000", "ftp://host", "http://host?x=1"} {
		if _, err := sdk.New(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
