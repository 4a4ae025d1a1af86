package sdk

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

func TestMadeUpTokensCannotFillTheMiddlewaresMemory(t *testing.T) {
	var c checks
	for i := range 3 * maxChecks {
		if c.questionFor(sha256.Sum256(fmt.Append(nil, i))); len(c.recent) > maxChecks {
			t.Fatalf("it holds %d", len(c.recent))
		}
	}
}
