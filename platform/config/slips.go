package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
)

// asked is the name of every setting that Errand or a module has read.
type asked struct {
	mu    sync.Mutex
	names map[string]bool
}

func (a *asked) watch(source Source) Source {
	return func(name string) string {
		a.mu.Lock()
		a.names[name] = true
		a.mu.Unlock()
		return source(name)
	}
}

// Slips warns of each given name that nothing has read, and that is a slip away
// from one that was read. Call it once the modules have read their settings.
func (c Config) Slips(given []string) (warnings []string) {
	if c.asked == nil {
		return nil
	}
	c.asked.mu.Lock()
	defer c.asked.mu.Unlock()
	known := slices.Sorted(maps.Keys(c.asked.names))
	for _, name := range given {
		meant := slices.IndexFunc(known, func(setting string) bool { return withinOneSlip(strings.ToUpper(name), setting) })
		if meant >= 0 && !c.asked.names[name] {
			warnings = append(warnings, fmt.Sprintf("%s is not a setting, and is ignored: did you mean %s?", name, known[meant]))
		}
	}
	return warnings
}

// withinOneSlip allows one letter added, dropped or changed, or two neighbours swapped.
func withinOneSlip(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return swapped || len(a) <= 1 && len(b) <= 1
}
