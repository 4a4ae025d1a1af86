package server

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/gofiber/fiber/v2"

	"github.com/errand-dev/errand/platform/fault"
)

var statuses = map[fault.Kind]int{
	fault.Internal:        fiber.StatusInternalServerError,
	fault.Invalid:         fiber.StatusBadRequest,
	fault.Unauthenticated: fiber.StatusUnauthorized,
	fault.Forbidden:       fiber.StatusForbidden,
	fault.NotFound:        fiber.StatusNotFound,
	fault.NotAllowed:      fiber.StatusMethodNotAllowed,
	fault.TooSlow:         fiber.StatusRequestTimeout,
	fault.Conflict:        fiber.StatusConflict,
	fault.Gone:            fiber.StatusGone,
	fault.Stale:           fiber.StatusPreconditionFailed,
	fault.TooLarge:        fiber.StatusRequestEntityTooLarge,
	fault.Mismatch:        fiber.StatusUnprocessableEntity,
	fault.RateLimited:     fiber.StatusTooManyRequests,
	fault.HeadersTooLarge: fiber.StatusRequestHeaderFieldsTooLarge,
	fault.Unavailable:     fiber.StatusServiceUnavailable,
}

var (
	errTooLarge = fault.New(fault.TooLarge, "PAYLOAD_TOO_LARGE", "The body is larger than the limit of 1 MiB")
	errTooSlow  = fault.New(fault.TooSlow, "REQUEST_TIMEOUT", "The request did not arrive within 15 seconds")
	errNoRoute  = fault.ErrNotFound.Saying("There is no such route")
	errNotHTTP  = fault.Field("request", fault.Malformed, "is not valid HTTP")
)

// fiberFailures words what Fiber itself refuses. Its own messages can quote the request.
var fiberFailures = map[int]*fault.Error{
	fiber.StatusBadRequest:                  errNotHTTP,
	fiber.StatusBadGateway:                  errNotHTTP, // Fiber's name for a connection that broke mid-request.
	fiber.StatusNotFound:                    errNoRoute,
	fiber.StatusMethodNotAllowed:            fault.New(fault.NotAllowed, "METHOD_NOT_ALLOWED", "This route does not take that method"),
	fiber.StatusRequestTimeout:              errTooSlow,
	fiber.StatusRequestEntityTooLarge:       errTooLarge,
	fiber.StatusRequestHeaderFieldsTooLarge: fault.New(fault.HeadersTooLarge, "HEADERS_TOO_LARGE", "The headers are larger than the limit of 32 KiB"),
}

// ErrorForm writes a failure as one contract shows it. The status that the
// failure's kind has is already set, and the form may change it.
type ErrorForm func(c *fiber.Ctx, failure *fault.Error) error

// NativeErrors is {"error": {"code", "message", "details"}}, and "challenge" if there is one.
func NativeErrors(c *fiber.Ctx, failure *fault.Error) error {
	type body struct {
		Code      string         `json:"code"`
		Message   string         `json:"message"`
		Details   []fault.Detail `json:"details"`
		Challenge string         `json:"challenge,omitempty"`
	}
	return JSON(c, struct {
		Error body `json:"error"`
	}{body{failure.Code, failure.Message, append([]fault.Detail{}, failure.Details...), failure.Challenge}})
}

func (s *Server) writeError(c *fiber.Ctx, st *state, err error) {
	failure := fault.From(err)
	if refusal, ok := errors.AsType[*fiber.Error](err); ok && fiberFailures[refusal.Code] != nil {
		failure = fiberFailures[refusal.Code]
	}

	c.Response().ResetBody()
	c.Response().Header.Del(fiber.HeaderContentDisposition)
	c.Status(statuses[failure.Kind])
	if failure.RetryAfter > 0 {
		c.Set(fiber.HeaderRetryAfter, strconv.Itoa(int(math.Ceil(failure.RetryAfter.Seconds()))))
	}
	if failure.Kind == fault.Unauthenticated {
		c.Set(fiber.HeaderWWWAuthenticate, "Bearer")
	}
	form := s.errorForm(c, st)
	if s.notFound != nil && (failure == errNoRoute || failure == errNoFile) && isNavigation(c) {
		form = func(c *fiber.Ctx, _ *fault.Error) error { return s.notFound.send(c) }
	}
	if err := form(c, failure); err != nil {
		s.log.Error("cannot write an error", "request_id", st.id, "error", err)
	}
}

// isNavigation tells a person's browser from a program, which sends a token or would as soon have JSON.
func isNavigation(c *fiber.Ctx) bool {
	const longestAccept = 1 << 10 // No browser's is near it, and Fiber sorts the list in quadratic time.
	if len(c.Get(fiber.HeaderAccept)) > longestAccept {
		return false
	}
	return (c.Method() == fiber.MethodGet || c.Method() == fiber.MethodHead) && c.Get(fiber.HeaderAuthorization) == "" &&
		c.Accepts(fiber.MIMEApplicationJSON, fiber.MIMETextHTML) == fiber.MIMETextHTML &&
		!strings.Contains(c.Get(fiber.HeaderAccept), "json")
}

// errorForm is that of the matched route or, for a wrong method or an oversized
// request, that of any route on the path.
func (s *Server) errorForm(c *fiber.Ctx, st *state) ErrorForm {
	if st.endpoint != nil {
		return st.endpoint.errors
	}
	for _, e := range s.endpoints {
		if e.isAt(c.Path()) {
			return e.errors
		}
	}
	return NativeErrors
}

// plainPath is a path as Fiber matches it.
func plainPath(path string) string { return strings.ToLower(strings.TrimRight(path, "/")) }
