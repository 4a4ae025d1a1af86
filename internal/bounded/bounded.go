// Package bounded has the map behind a replica's small caches.
package bounded

import "sync"

// Map holds at most so many entries, and drops a random one to make room. Unlike dropping
// the oldest, that keeps most hits in a crowd that does not fit. It is safe for concurrent use.
// If K and V have no pointers, the garbage collector never reads it.
type Map[K comparable, V any] struct {
	most    int
	mu      sync.RWMutex
	entries map[K]V
}

// NewMap returns an empty Map.
func NewMap[K comparable, V any](most int) *Map[K, V] {
	return &Map[K, V]{most: most, entries: map[K]V{}}
}

// Get returns a key's value.
func (m *Map[K, V]) Get(key K) (V, bool) {
	m.mu.RLock()
	defer m.mu.RUnlock()
	value, ok := m.entries[key]
	return value, ok
}

// Put adds or replaces a key's value.
func (m *Map[K, V]) Put(key K, value V) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, replaces := m.entries[key]; !replaces && len(m.entries) >= m.most {
		for other := range m.entries { // A range begins at a random entry.
			delete(m.entries, other)
			break
		}
	}
	m.entries[key] = value
}

// Delete forgets a key.
func (m *Map[K, V]) Delete(key K) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.entries, key)
}
