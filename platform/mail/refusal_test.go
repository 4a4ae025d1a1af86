package mail

import (
	"errors"
	"net/textproto"
	"testing"
)

func TestOnlyARefusalOfTheRecipientIsFinal(t *testing.T) {
	for _, c := range []struct {
		code  int
		words string
		want  error
	}{
		{550, "5.1.1 <a@b.c>: Recipient address rejected: User unknown in relay recipient table", ErrUndeliverable},
		{550, "5.1.1 <sender@b.c> is unknown", ErrUndeliverable},
		{556, "5.1.10 <a@b.c>: Domain does not accept mail (nullMX)", ErrUndeliverable},
		{550, "Unrouteable address", ErrRecipientRefused},
		{550, "5.1.0 Address rejected", ErrRecipientRefused},
		{550, "5.1.0 <a@b.c>: Sender address rejected: User unknown in local recipient table", nil},
		{553, "5.1.8 Domain does not exist", nil},
		{501, "5.1.7 Bad syntax", nil},
		{550, "Sender verify failed", nil},
		{550, "relay not permitted", nil},
		{554, "5.7.1 <a@b.c>: Relay access denied", nil},
		{550, "5.7.1 Client host 5.1.1.9 is blocked", nil},
		{530, "Must log in", nil},
		{450, "4.1.1 <a@b.c>: Recipient address rejected: unverified address", nil},
	} {
		if got := classOfRcpt(&textproto.Error{Code: c.code, Msg: c.words}); !errors.Is(got, c.want) {
			t.Errorf("%d %s: got %v, want %v", c.code, c.words, got, c.want)
		}
	}
}
