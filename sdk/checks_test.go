package sdk

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"testing"
)

func TestMadeUpTokensFillNothingAndKeepOutNoTokenInUse(t *testing.T) {
	var c checks
	good := func(context.Context) (Caller, error) { return Caller{UserID: "ann"}, nil }
	if _, err := c.answer(t.Context(), "real", good); err != nil {
		t.Fatal(err)
	}
	for i := range 3 * maxChecks {
		_, err := c.answer(t.Context(), fmt.Sprint(i), func(context.Context) (Caller, error) { return Caller{}, ErrUnauthorized })
		if !errors.Is(err, ErrUnauthorized) || len(c.recent) > maxChecks {
			t.Fatalf("it holds %d: %v", len(c.recent), err)
		}
	}

	slow := func(context.Context) (Caller, error) {
		<-t.Context().Done()
		return Caller{}, ErrUnavailable
	}
	for i := range maxStrangers + 1 {
		if _, err := c.questionFor(sha256.Sum256(fmt.Append(nil, "slow", i)), slow); (err != nil) != (i == maxStrangers) {
			t.Fatalf("open question %d: %v", i, err)
		}
	}
	inUse := c.recent[sha256.Sum256([]byte("real"))]
	inUse.asked = inUse.asked.Add(-checkLife)
	if caller, err := c.answer(t.Context(), "real", good); caller.UserID != "ann" {
		t.Errorf("the token in use: %v", err)
	}
}
