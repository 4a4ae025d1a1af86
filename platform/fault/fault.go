// Package fault is the error that a caller may see: a kind, a stable code, a
// safe message and field details. Any other error is internal.
package fault

import (
	"errors"
	"strings"
	"time"
)

// Kind is the class of a failure. A transport maps it to a status.
type Kind int

// The kinds of failure.
const (
	Internal Kind = iota
	Invalid
	Unauthenticated
	Forbidden
	NotFound
	NotAllowed
	TooSlow
	Conflict
	Gone
	Stale
	TooLarge
	HeadersTooLarge
	Mismatch
	RateLimited
	Unavailable
)

// Reason says which rule a field broke, for contracts that report more than a message.
type Reason int

// The rules that a field can break.
const (
	BadValue Reason = iota
	Missing
	WrongType
	TooShort
	TooLong
	Malformed
)

// Detail is one problem with one field.
type Detail struct {
	Field   string `json:"field"`
	Message string `json:"message"`
	Reason  Reason `json:"-"`
}

// Error is a failure whose code, message and details are safe to show.
type Error struct {
	Kind       Kind
	Code       string
	Message    string
	Details    []Detail
	RetryAfter time.Duration
	// Challenge is a token with which the caller can go on, once they have shown more.
	Challenge string

	cause error
}

// Failures that no one module owns.
var (
	ErrValidation    = New(Invalid, "VALIDATION_ERROR", "The request is not valid")
	ErrUnauthorized  = New(Unauthenticated, "UNAUTHORIZED", "A valid access token is required")
	ErrForbidden     = New(Forbidden, "FORBIDDEN", "This account may not do that")
	ErrNotFound      = New(NotFound, "NOT_FOUND", "Not found")
	ErrRateLimited   = New(RateLimited, "RATE_LIMITED", "Too many requests")
	ErrInternal      = New(Internal, "INTERNAL_ERROR", "Something went wrong on the server")
	ErrNotConfigured = New(Unavailable, "NOT_CONFIGURED", "This feature is not set up on this server")
	ErrUnavailable   = New(Unavailable, "UNAVAILABLE", "The service is unavailable").RetryIn(time.Second)
)

// New declares a failure. Errors with one code match under [errors.Is].
func New(kind Kind, code, message string) *Error {
	return &Error{Kind: kind, Code: code, Message: message}
}

// Validation reports problems with fields. Its message joins theirs.
func Validation(details ...Detail) *Error {
	messages := make([]string, len(details))
	for i, d := range details {
		messages[i] = d.Message
	}
	e := ErrValidation.Saying(strings.Join(messages, "; "))
	e.Details = details
	return e
}

// Field reports one problem, phrased to follow the field's name: "must be a UUID".
func Field(name string, reason Reason, problem string) *Error {
	return Validation(Detail{Field: name, Message: name + " " + problem, Reason: reason})
}

// From returns the failure in err's chain, or an internal one caused by err.
func From(err error) *Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return e
	}
	return ErrInternal.Because(err)
}

// Saying returns a copy with another message.
func (e *Error) Saying(message string) *Error {
	c := *e
	c.Message = message
	return &c
}

// Because returns a copy with a cause, which is logged and never shown.
func (e *Error) Because(cause error) *Error {
	c := *e
	c.cause = cause
	return &c
}

// RetryIn returns a copy that tells the caller when to try again.
func (e *Error) RetryIn(wait time.Duration) *Error {
	c := *e
	c.RetryAfter = wait
	return &c
}

// Challenging returns a copy with a Challenge. An empty one removes it.
func (e *Error) Challenging(challenge string) *Error {
	c := *e
	c.Challenge = challenge
	return &c
}

func (e *Error) Error() string {
	if e.cause == nil {
		return e.Message
	}
	return e.Message + ": " + e.cause.Error()
}

func (e *Error) Unwrap() error { return e.cause }

// Is matches by code, so that a reworded copy is still the failure it came from.
func (e *Error) Is(target error) bool {
	t, ok := target.(*Error)
	return ok && t.Code == e.Code
}
