package e2e

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/gofiber/fiber/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/fx"
	"golang.org/x/text/encoding/unicode"

	"github.com/errand-dev/errand/e2e/rig"
	"github.com/errand-dev/errand/platform/module"
	"github.com/errand-dev/errand/platform/server"
)

func gzipped(s string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, s)
	_ = w.Close()
	return packed.String()
}

func TestABodyReadsTheSameHoweverItWasSaved(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	const clean = `{"title":"Ärger 🙂"}`
	utf16 := func(order unicode.Endianness) string {
		encoded, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(clean)
		return encoded
	}
	for _, c := range [][2]string{
		{"\uFEFF" + clean + "\r\n", "Content-Type: application/json"},
		{utf16(unicode.LittleEndian), "Content-Type: application/json"},
		{utf16(unicode.BigEndian), "Content-Type: text/plain"},
		{clean, "Content-Type: application/x-www-form-urlencoded"},
		{clean, "Content-Type: multipart/form-data; boundary=x"},
		{gzipped(clean), "Content-Encoding: gzip"},
	} {
		assert.Equal(t, "Ärger 🙂", s.Send("POST", "/tasks", c[0], c[1], ann.Bearer()).Is(201).Text("data.title"))
	}
}

func TestAnUnreadableBodyIsRefusedInPlainWords(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	for body, says := range map[string]string{
		"": "is empty", "null": "JSON object", "[]": "JSON object", `{"title":"cut`: "not valid JSON",
		`{"title":"a"} x`: "not valid JSON", "{\"title\":\"\xC4rger\"}": "UTF-8",
	} {
		assert.Contains(t, s.Send("POST", "/tasks", body, ann.Bearer()).Invalid("body").Text("error.message"), says)
	}
	s.Send("POST", "/tasks", `{"title":"\ud83d"}`, ann.Bearer()).Invalid("title")
	s.Send("POST", "/tasks", "{}", "Content-Encoding: gzip", ann.Bearer()).Invalid("body")
	s.Send("POST", "/tasks", "{}", "Content-Encoding: zstd", ann.Bearer()).Invalid("Content-Encoding")
	assert.Zero(t, s.DB.Count(t, "tasks"))
}

func TestPastASizeLimitTheAnswerNamesIt(t *testing.T) {
	s := start(t)
	ann := s.SignUp(annEmail)
	padded := func(size int) string { return `{"title":"a"}` + strings.Repeat(" ", size-len(`{"title":"a"}`)) }
	s.Send("POST", "/tasks", padded(1<<20), ann.Bearer()).Is(201)
	for _, size := range []int{1<<20 + 1, 8 << 20} {
		assert.Contains(t, s.Send("POST", "/tasks", padded(size), ann.Bearer()).Fails(413, "PAYLOAD_TOO_LARGE").Body, "1 MiB")
	}
	s.Send("POST", "/tasks", gzipped(padded(20<<20)), "Content-Encoding: gzip", ann.Bearer()).Fails(413, "PAYLOAD_TOO_LARGE")

	s.Post("/auth/signin", login(annEmail, rig.Password), "Cookie: other="+letters(12<<10), "User-Agent: "+letters(1000)).Is(200)
	s.Post("/auth/signin", login(annEmail, rig.Password), "User-Agent: caf\xe9").Is(200)
	assert.Contains(t, s.Get("/health", "Cookie: other="+letters(33<<10)).Fails(431, "HEADERS_TOO_LARGE").Body, "32 KiB")
}

func TestUnknownRoutesAndMethodsTakeTheErrorForm(t *testing.T) {
	s := start(t)
	s.Get("/nowhere/ann@example.com").Fails(404, "NOT_FOUND")
	s.Get("/assets/missing.js").Fails(404, "NOT_FOUND")
	assert.Contains(t, s.Send("PUT", "/tasks", "").Fails(405, "METHOD_NOT_ALLOWED").Header.Get("Allow"), "POST")
	s.Send("PROPFIND", "/tasks", "").Fails(405, "METHOD_NOT_ALLOWED")
	assert.Empty(t, s.Send("HEAD", "/health", "").Is(200).Body)
}

func TestEveryAnswerHasARequestIDThatTheLogHasToo(t *testing.T) {
	s := start(t)
	health := s.Get("/health").Is(200)
	assert.JSONEq(t, `{"data":{"ok":true}}`, health.Body)
	assert.Contains(t, s.Log.String(), `"request_id":"`+health.Header.Get("X-Request-Id")+`"`)
	assert.Equal(t, "nosniff", health.Header.Get("X-Content-Type-Options"))
	assert.Empty(t, health.Header.Get("Strict-Transport-Security"))

	assert.Equal(t, "from-the-proxy", s.Get("/health", "X-Request-Id: from-the-proxy").Header.Get("X-Request-Id"))
	assert.NotContains(t, s.Get("/health", `X-Request-Id: a"<b>c`).Header.Get("X-Request-Id"), "<")
}

func TestOnlyListedOriginsMayCall(t *testing.T) {
	s := start(t, rig.Env{"CORS_ORIGINS": "https://App.example.org:443/"})
	preflight := func(origin string) rig.Response {
		return s.Send("OPTIONS", "/tasks", "", "Origin: "+origin, "Access-Control-Request-Method: PATCH", "Access-Control-Request-Headers: authorization,if-match")
	}
	allowed := preflight("https://app.example.org").Is(204)
	assert.Equal(t, "https://app.example.org", allowed.Header.Get("Access-Control-Allow-Origin"))
	assert.Contains(t, allowed.Header.Get("Access-Control-Allow-Headers"), "if-match")
	assert.Empty(t, preflight("http://localhost:5173").Header.Get("Access-Control-Allow-Origin"))
	assert.Contains(t, s.Get("/tasks", "Origin: https://app.example.org").Is(401).Header.Get("Access-Control-Expose-Headers"), "ETag")
	assert.NotEmpty(t, s.Send("POST", "/tasks", letters(2<<20), "Origin: https://app.example.org").Is(413).Header.Get("Access-Control-Allow-Origin"))
}

func TestItServesHTTPS(t *testing.T) {
	certificate, key := rig.CertificateFiles()
	s := start(t, rig.Env{"TLS_CERT_FILE": certificate, "TLS_KEY_FILE": key})
	assert.Contains(t, s.Get("/health").Is(200).Header.Get("Strict-Transport-Security"), "max-age=")
	s.Send("POST", "/auth/signup", letters(4<<20)).Fails(413, "PAYLOAD_TOO_LARGE")
}

func TestTheDocumentHasExactlyTheServedRoutesAndTheirAccess(t *testing.T) {
	t.Parallel()
	var srv *server.Server
	s := rig.Boot(t, rig.Setup{Options: []fx.Option{fx.Populate(&srv)}})
	documented := map[string]bool{}
	for path, item := range s.Get("/openapi.json").At("paths").Map() {
		for method, operation := range item.Map() {
			if method != "parameters" {
				security := operation.Get("security") // An empty requirement makes the token optional.
				documented[strings.ToUpper(method)+" "+path] = security.Raw == "[]" || security.Get("0").Raw == "{}"
			}
		}
	}
	served := map[string]bool{}
	parameter := regexp.MustCompile(`:(\w+)`)
	for _, route := range srv.Routes() {
		served[route.Method+" "+parameter.ReplaceAllString(route.Path, "{$1}")] = route.Access == server.Public
		if route.Access != server.Public {
			s.Send(route.Method, parameter.ReplaceAllString(route.Path, noSuchID), "{}").Is(401)
		}
	}
	assert.Equal(t, served, documented)

	tags := s.Get("/openapi.json").List("tags.#.name")
	assert.Equal(t, len(tags)-4, slices.Index(tags, "Compatible: v1"), "the compatible contracts come last: %v", tags)
	assert.Contains(t, s.Get("/docs").Is(200).Body, "/docs/swagger-ui-bundle.js")
	script := s.Get("/docs/swagger-ui-bundle.js").Is(200)
	s.Get("/docs/swagger-ui-bundle.js", "If-None-Match: "+script.Header.Get("ETag")).Is(304)
}

func TestAFaultShowsNothingOfTheInsideAndACutStreamLooksCut(t *testing.T) {
	t.Parallel()
	failAfter := func(size int) fiber.Handler {
		return func(c *fiber.Ctx) error {
			return server.Stream(c, "data", func(_ context.Context, w io.Writer) error {
				_, _ = io.WriteString(w, `"`+letters(size))
				return errors.New("the inner cause")
			})
		}
	}
	faulty := module.New("faulty",
		module.Routes(func() server.Table {
			return server.NewTable(
				server.Get("/faulty/panic", server.Public, func(*fiber.Ctx) error { panic("the inner cause") }),
				server.Get("/faulty/early", server.Public, failAfter(10)),
				server.Get("/faulty/late", server.Public, failAfter(100_000)),
			)
		}),
		module.OpenAPI([]byte(`paths:
  /faulty/{how}:
    get:
      parameters: [{name: how, in: path, required: true, schema: {type: string}}]
      responses: {default: {$ref: "#/components/responses/Failure"}, "200": {description: Never whole.}}`)),
	)
	s := rig.Boot(t, rig.Setup{Modules: []module.Module{faulty}, Faulty: true})
	for _, path := range []string{"/faulty/panic", "/faulty/early"} {
		assert.NotContains(t, s.Get(path).Fails(500, "INTERNAL_ERROR").Body, "inner")
	}
	assert.Contains(t, s.Log.String(), "panic: the inner cause")

	_, err := s.Open("GET", "/faulty/late", "") //nolint:bodyclose // There is no answer to close.
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestNoPatchInTheDocumentMakesAGeneratedClientSendNulls(t *testing.T) {
	s := start(t)
	document, err := openapi3.NewLoader().LoadFromData([]byte(s.Get("/openapi.json").Body))
	require.NoError(t, err)
	clearable := 0
	for path, item := range document.Paths.Map() {
		if item.Patch == nil {
			continue
		}
		body := item.Patch.RequestBody.Value.Content.Get("application/json").Schema.Value
		for name, field := range body.Properties {
			if field.Value.Nullable && !slices.Contains(body.Required, name) {
				clearable++
				assert.Equal(t, true, field.Value.Extensions["x-omitempty"], "%s of %s", name, path)
			}
		}
	}
	assert.Positive(t, clearable)
}
