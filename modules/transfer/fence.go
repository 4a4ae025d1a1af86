package transfer

import (
	"bytes"
	"regexp"
)

var (
	openingFence = regexp.MustCompile("\\A\uFEFF?((?:[^\n]*\n){0,10}?)[ \t]*(?:```+|~~~+)[ \t]*[A-Za-z]*[ \t\r]*\n")
	closingFence = regexp.MustCompile("\\A[ \t]*(?:```+|~~~+)\\s*\\z")
)

// unfenced is what is within a block of Markdown, as a chat gives a file. It writes over what comes before,
// so that the lines keep their numbers. hasMore means that there was text around the block.
func unfenced(data []byte) (inside []byte, hasMore bool) {
	found := openingFence.FindSubmatch(data[:min(len(data), 4<<10)])
	if found == nil || isInQuotes(false, found[1]) {
		return data, false
	}
	start, hasProse := len(found[0]), len(bytes.TrimSpace(found[1])) > 0
	end, at, inQuotes := len(data), start, false
	for line := range bytes.Lines(data[start:]) {
		// A fence within a cell is text. But a stray quote can hide the real one, which is then the last.
		if len(line) < 100 && bytes.ContainsAny(line, "`~") && closingFence.Match(line) {
			if end = at; !inQuotes {
				break
			}
		}
		at, inQuotes = at+len(line), isInQuotes(inQuotes, line)
	}
	if end == len(data) && hasProse { // It was only a row.
		return data, false
	}
	hasMore = hasProse || len(bytes.Trim(data[end:], "`~ \t\r\n")) > 0
	breaks := bytes.Repeat([]byte{'\n'}, bytes.Count(found[0], []byte{'\n'}))
	start -= copy(data[start-len(breaks):], breaks)
	return data[start:end], hasMore
}

func isInQuotes(was bool, text []byte) bool { return was != (bytes.Count(text, []byte{'"'})%2 == 1) }
