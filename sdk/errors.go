package sdk

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"
)

// Error is a refusal by the server, or by a proxy before it. Test for a code
// with [errors.Is] and the values below, and read the rest with [errors.As].
type Error struct {
	Status    int          `json:"-"`
	Code      string       `json:"code"`
	Message   string       `json:"message"`
	Fields    []FieldError `json:"details"`
	RequestID string       `json:"-"` // The server's log line has it too.
	// RetryAfter is how long the server asked the caller to wait.
	RetryAfter time.Duration `json:"-"`
	// Challenge comes with [ErrSecondFactorRequired], for [AuthService.SecondFactor].
	Challenge string `json:"challenge,omitempty"`
}

// FieldError is one problem with one field.
type FieldError struct {
	Field   string `json:"field"`
	Message string `json:"message"`
}

// The server's error codes.
var (
	ErrValidation               = &Error{Code: "VALIDATION_ERROR"}
	ErrInvalidToken             = &Error{Code: "INVALID_TOKEN"}
	ErrUnauthorized             = &Error{Code: "UNAUTHORIZED"}
	ErrInvalidCredentials       = &Error{Code: "INVALID_CREDENTIALS"}
	ErrForbidden                = &Error{Code: "FORBIDDEN"}
	ErrSignupDisabled           = &Error{Code: "SIGNUP_DISABLED"}
	ErrAccountDisabled          = &Error{Code: "ACCOUNT_DISABLED"}
	ErrEmailNotVerified         = &Error{Code: "EMAIL_NOT_VERIFIED"}
	ErrWrongPassword            = &Error{Code: "WRONG_PASSWORD"}
	ErrWrongCode                = &Error{Code: "WRONG_CODE"}
	ErrSecondFactorRequired     = &Error{Code: "SECOND_FACTOR_REQUIRED"}
	ErrReauthenticationRequired = &Error{Code: "REAUTHENTICATION_REQUIRED"}
	ErrEmailRequired            = &Error{Code: "EMAIL_REQUIRED"}
	ErrNotFound                 = &Error{Code: "NOT_FOUND"}
	ErrUserAlreadyExists        = &Error{Code: "USER_ALREADY_EXISTS"}
	ErrAlreadyEnabled           = &Error{Code: "ALREADY_ENABLED"}
	ErrIdentityInUse            = &Error{Code: "IDENTITY_IN_USE"}
	ErrLastSignInMethod         = &Error{Code: "LAST_SIGN_IN_METHOD"}
	ErrLastOwner                = &Error{Code: "LAST_OWNER"}
	ErrLimitReached             = &Error{Code: "LIMIT_REACHED"}
	ErrAlreadyExists            = &Error{Code: "ALREADY_EXISTS"}
	ErrWebhookDisabled          = &Error{Code: "WEBHOOK_DISABLED"}
	ErrAnswerExpired            = &Error{Code: "ANSWER_EXPIRED"}
	ErrCursorExpired            = &Error{Code: "CURSOR_EXPIRED"}
	ErrPreconditionFailed       = &Error{Code: "PRECONDITION_FAILED"}
	ErrPayloadTooLarge          = &Error{Code: "PAYLOAD_TOO_LARGE"}
	ErrIdempotencyMismatch      = &Error{Code: "IDEMPOTENCY_MISMATCH"}
	ErrRateLimited              = &Error{Code: "RATE_LIMITED"}
	ErrInternal                 = &Error{Code: "INTERNAL_ERROR"}
	ErrUnavailable              = &Error{Code: "UNAVAILABLE"}
	ErrMailNotConfigured        = &Error{Code: "MAIL_NOT_CONFIGURED"}
	ErrNotConfigured            = &Error{Code: "NOT_CONFIGURED"}
)

func (e *Error) Error() string {
	text := "errand: " + cmp.Or(e.Code, strconv.Itoa(e.Status))
	if e.Message != "" {
		text += ": " + e.Message
	}
	if e.RequestID != "" {
		text += fmt.Sprintf(" (request %s)", e.RequestID)
	}
	return text
}

// Is matches by code.
func (e *Error) Is(target error) bool {
	other, ok := target.(*Error)
	return ok && e.Code != "" && other.Code == e.Code
}

// errSessionReplaced keeps a call that began for one account from being repeated for another.
var errSessionReplaced = &Error{Code: ErrUnauthorized.Code, Message: "the client's session was replaced during the call"}

// invalid is a validation error that the client finds before it sends anything.
func invalid(field, message string) *Error {
	return &Error{Code: ErrValidation.Code, Message: message, Fields: []FieldError{{field, message}}}
}

// proxyCodes names the answers of a proxy, which have no code of their own.
var proxyCodes = map[int]string{
	http.StatusRequestEntityTooLarge: ErrPayloadTooLarge.Code,
	http.StatusTooManyRequests:       ErrRateLimited.Code,
	http.StatusBadGateway:            ErrUnavailable.Code,
	http.StatusServiceUnavailable:    ErrUnavailable.Code,
	http.StatusGatewayTimeout:        ErrUnavailable.Code,
}

func readError(response *http.Response) *Error {
	var body struct {
		Error Error `json:"error"`
	}
	data, _ := io.ReadAll(io.LimitReader(response.Body, 1<<20))
	if json.Unmarshal(data, &body) != nil || body.Error.Code == "" {
		body.Error = otherError(response.StatusCode, data)
	}
	e := &body.Error
	if location := response.Header.Get("Location"); location != "" {
		e.Message += ": change the base URL, which redirects to " + location
	}
	e.Status, e.RequestID = response.StatusCode, response.Header.Get("X-Request-Id")
	if seconds, err := strconv.Atoi(response.Header.Get("Retry-After")); err == nil {
		e.RetryAfter = time.Duration(seconds) * time.Second
	} else if at, err := http.ParseTime(response.Header.Get("Retry-After")); err == nil {
		e.RetryAfter = max(time.Until(at), 0)
	}
	return e
}

// otherError reads an answer that is not in Errand's form: one of OAuth's, or a proxy's.
func otherError(status int, data []byte) Error {
	var oauth struct {
		Code        string `json:"error"`
		Description string `json:"error_description"`
	}
	if json.Unmarshal(data, &oauth) == nil && oauth.Description != "" {
		return Error{Code: cmp.Or(proxyCodes[status], oauth.Code), Message: oauth.Description}
	}
	return Error{Code: proxyCodes[status], Message: http.StatusText(status)}
}

// networkError is an exchange that broke off.
type networkError struct {
	cause error
	// unsent means that the request never had a connection to go out on.
	unsent bool
	// abandoned means that the caller's own context ended it. The cause cannot tell:
	// the time limits of a dial and of a transport also match context.DeadlineExceeded.
	abandoned bool
}

func (e *networkError) Error() string { return "errand: " + e.cause.Error() }
func (e *networkError) Unwrap() error { return e.cause }

// Is lets one test cover an outage, whether a proxy answered 502 or just closed the connection.
func (e *networkError) Is(target error) bool { return target == ErrUnavailable && !e.abandoned }

// blame marks a broken exchange as the caller's own doing, if its context has ended.
func blame(ctx context.Context, err error) error {
	broken, ok := err.(*networkError) //nolint:errorlint // One that is wrapped is a refresh's, which other calls share.
	if !ok || ctx.Err() == nil {
		return err
	}
	return &networkError{cause: broken.cause, abandoned: true}
}

// renewalError is a call that failed because its tokens could not be refreshed.
type renewalError struct{ cause error }

func (e *renewalError) Error() string { return e.cause.Error() }
func (e *renewalError) Unwrap() error { return e.cause }
