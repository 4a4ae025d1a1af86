package token

import (
	"strconv"
	"testing"
	"time"

	"github.com/google/uuid"
)

func TestAFullCacheStaysBoundedAndKeepsMostOfItsTokens(t *testing.T) {
	cache := newKnown()
	want := Identity{UserID: uuid.New(), SessionID: uuid.New(), Role: RoleAdmin, IssuedAt: time.Unix(1, 0), ExpiresAt: time.Unix(2, 0)}
	const tokens = maxKnown + 1000
	for i := range tokens {
		cache.put(digestOf(strconv.Itoa(i)), want)
	}
	hits := 0
	for i := range tokens {
		if got, ok := cache.get(digestOf(strconv.Itoa(i))); ok && got == want {
			hits++
		}
	}
	if hits != maxKnown {
		t.Errorf("%d tokens are known", hits)
	}

	want.Role = "auditor"
	cache.put(digestOf("another role"), want)
	if got, ok := cache.get(digestOf("another role")); ok {
		t.Errorf("it came back as %q", got.Role)
	}
}
