package token

import (
	"strings"
	"sync"
)

// maxKnown keeps the cache at a few megabytes.
const maxKnown = 4096

// known is the tokens whose signatures were good. A client sends one token many
// times, and parsing it again would be a seventh of a read. Expiry and
// revocation are not cached.
type known struct {
	mu     sync.RWMutex
	tokens map[string]Identity
}

func (k *known) get(signed string) (Identity, bool) {
	k.mu.RLock()
	defer k.mu.RUnlock()
	id, ok := k.tokens[signed]
	return id, ok
}

func (k *known) put(signed string, id Identity) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.tokens == nil || len(k.tokens) >= maxKnown {
		k.tokens = map[string]Identity{}
	}
	k.tokens[strings.Clone(signed)] = id // A clone, so as not to keep the header around it.
}
