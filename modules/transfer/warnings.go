package transfer

import (
	"cmp"
	"fmt"
	"slices"
)

// So that one fault in every row hides no other.
const maxWarnings, maxOfAKind = 100, 20

type warning struct {
	Line    int    `json:"line"`
	Message string `json:"message"`
	times   int
	place   int // Of its file.
}

// warnings is what a file lost or had changed, in bounded space.
type warnings struct {
	given    []warning
	ofKind   map[string]int
	notes    map[string]int // Where each is in given.
	withheld warning
	// prefix names the file in hand, if it is in an archive, and place counts those.
	prefix string
	place  int
}

// enter begins a file's warnings.
func (w *warnings) enter(name string) {
	if w.place++; name != "" {
		w.prefix = quote(name) + ": "
	}
}

// add is for one task's own trouble.
func (w *warnings) add(line int, format string, args ...any) {
	if w.ofKind == nil {
		w.ofKind = map[string]int{}
	}
	if w.ofKind[format]++; w.ofKind[format] > maxOfAKind || len(w.given) == maxWarnings-1 {
		w.withhold(line)
		return
	}
	w.given = append(w.given, warning{Line: line, Message: w.prefix + fmt.Sprintf(format, args...), place: w.place})
}

// note is for what is so of many tasks. It is given once, at the first.
func (w *warnings) note(line int, message string) {
	if w.notes == nil {
		w.notes = map[string]int{}
	}
	if at, given := w.notes[message]; given {
		w.given[at].times++
	} else if len(w.given) == maxWarnings-1 {
		w.withhold(line)
	} else {
		w.notes[message], w.given = len(w.given), append(w.given, warning{Line: line, Message: w.prefix + message, times: 1, place: w.place})
	}
}

func (w *warnings) withhold(line int) {
	w.withheld.Line = cmp.Or(w.withheld.Line, line)
	w.withheld.times++
}

func (w *warnings) list() []warning {
	all := append([]warning{}, w.given...)
	for i, one := range all {
		if one.times > 1 {
			all[i].Message += fmt.Sprintf(" (%d times)", one.times)
		}
	}
	slices.SortStableFunc(all, func(a, b warning) int { return cmp.Or(a.place-b.place, a.Line-b.Line) })
	if w.withheld.times > 0 {
		all = append(all, warning{Line: w.withheld.Line, Message: fmt.Sprintf("%d more warnings, from this line on, are not shown", w.withheld.times)})
	}
	return all
}

// quote shows a part of the file in a warning.
func quote(s string) string { return "“" + shortened(s, 60) + "”" }
