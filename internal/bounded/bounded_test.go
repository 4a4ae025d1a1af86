package bounded

import "testing"

func TestAFullMapDropsOneEntryForANewKeyAndNoneForAnOld(t *testing.T) {
	m := NewMap[int, int](100)
	for key := range 150 {
		m.Put(key, key)
		m.Put(key, -key)
		if got, ok := m.Get(key); !ok || got != -key || len(m.entries) != min(key+1, 100) {
			t.Fatalf("key %d has %d, %t, among %d", key, got, ok, len(m.entries))
		}
	}
	m.Delete(149)
	if _, ok := m.Get(149); ok {
		t.Error("a deleted key is there")
	}
}
