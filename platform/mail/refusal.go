package mail

import (
	"errors"
	"net/textproto"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// failure is an SMTP exchange that went wrong.
type failure struct {
	step  string // What Errand was doing, such as "RCPT TO".
	cause error
	class error // ErrUndeliverable, ErrRecipientRefused, ErrUnconfirmed or nil.
}

// Servers quote the recipient in their refusals.
var anyAddress = regexp.MustCompile(`\S*@\S*`)

func (f *failure) Error() string { return anyAddress.ReplaceAllString(f.verbatim(), "[address]") }

func (f *failure) Unwrap() error { return f.class }

func (f *failure) verbatim() string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, "SMTP: "+f.step+": "+f.cause.Error())
}

// Verbatim is the error of [Mailer.Send] with the addresses that the server
// quoted left in. It is for a terminal, and not for the log.
func Verbatim(err error) string {
	if f, ok := errors.AsType[*failure](err); ok {
		return f.verbatim()
	}
	return err.Error()
}

var (
	enhancedCode = regexp.MustCompile(`^5\.\d{1,3}\.\d{1,3}\b`)
	// badRecipient is the codes of RFC 3463 and RFC 7505 that speak of the destination:
	// no such mailbox or domain, bad syntax, ambiguous, moved, no MX, and disabled.
	badRecipient = []string{"5.1.1", "5.1.2", "5.1.3", "5.1.4", "5.1.6", "5.1.10", "5.2.1"}
	// vague is the codes that name no party, and the lack of one.
	vague = []string{"", "5.0.0", "5.1.0", "5.5.0"}
	// unavailableMailbox is the replies of RFC 5321 for a mailbox that takes no mail.
	unavailableMailbox = []int{501, 550, 551, 553}

	blamesSender  = regexp.MustCompile(`(?i)\bsender\b`)
	blamesSetting = regexp.MustCompile(`(?i)\b(relay|authenticat)`)
)

// classOfRcpt says whether a reply to RCPT TO is about the recipient. Postfix and
// Exim put off their verdict on the client and the sender until then, and those
// refusals end when the operator mends a setting.
func classOfRcpt(err error) error {
	reply, ok := errors.AsType[*textproto.Error](err)
	if !ok || reply.Code < 500 {
		return nil
	}
	code, words := enhancedCode.FindString(reply.Msg), anyAddress.ReplaceAllString(reply.Msg, "")
	switch {
	case blamesSender.MatchString(words):
		return nil
	case slices.Contains(badRecipient, code):
		return ErrUndeliverable
	case slices.Contains(vague, code) && slices.Contains(unavailableMailbox, reply.Code) && !blamesSetting.MatchString(words):
		return ErrRecipientRefused
	default:
		return nil
	}
}

// classOfEnd says what became of a message that was sent whole and not accepted.
func classOfEnd(err error) error {
	if _, answered := errors.AsType[*textproto.Error](err); answered {
		return nil
	}
	return ErrUnconfirmed
}
