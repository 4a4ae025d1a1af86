package sdk

import (
	"encoding/json"
	"slices"
	"strings"
)

// Names is scopes or ids, separated by spaces, as in "tasks:read profile". It is a list in JSON.
// It is no slice, so that the structs which hold one can still be compared.
type Names string

// NamesOf joins some names.
func NamesOf(items ...string) Names { return Names(strings.Join(items, " ")) }

// Items lists them.
func (n Names) Items() []string { return strings.Fields(string(n)) }

// Has reports whether an item is among them.
func (n Names) Has(item string) bool { return slices.Contains(n.Items(), item) }

// MarshalJSON writes a list.
func (n Names) MarshalJSON() ([]byte, error) { return json.Marshal(n.Items()) }

// UnmarshalJSON reads a list.
func (n *Names) UnmarshalJSON(data []byte) error {
	var items []string
	err := json.Unmarshal(data, &items)
	*n = NamesOf(items...)
	return err
}
