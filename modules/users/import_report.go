package users

import (
	"fmt"
	"io"
)

// maxRemarks bounds each kind of remark. Refused rows are all listed.
const maxRemarks = 20

// importReport tells the operator how an import goes. Of the file it shows only line numbers.
type importReport struct {
	out io.Writer
	// share is how much of the file has been read. It is nil unless out is a terminal.
	share func() float64

	created, withoutPassword, taken, gone, refused int
	noted                                          map[string]int
}

func (r *importReport) say(line int, words string) {
	r.clearProgress()
	_, _ = fmt.Fprintf(r.out, "line %d: %s\n", line, words)
}

func (r *importReport) remark(count, line int, words string) {
	if count <= maxRemarks {
		r.say(line, words)
	} else if count == maxRemarks+1 {
		r.say(line, words+" (further ones are not listed)")
	}
}

func (r *importReport) add(a arrival) {
	r.created++
	if a.hash == "" {
		r.withoutPassword++
	}
	for _, note := range a.notes {
		r.noted[note]++
		r.remark(r.noted[note], a.line, "imported, but "+note)
	}
}

func (r *importReport) skip(a arrival) {
	r.taken++
	r.remark(r.taken, a.line, "skipped: its email or its id is taken")
}

func (r *importReport) refuse(line int, problem string) {
	r.refused++
	r.say(line, "refused: "+problem)
}

func (r *importReport) showProgress() {
	if r.share != nil {
		_, _ = fmt.Fprintf(r.out, "\r%3.0f%%, %d accounts\x1b[K", 100*r.share(), r.created+r.taken)
	}
}

func (r *importReport) clearProgress() {
	if r.share != nil {
		_, _ = fmt.Fprint(r.out, "\r\x1b[K")
	}
}

func (r *importReport) String() string {
	return fmt.Sprintf("%d (with no password: %d). Taken: %d. Deleted or anonymous: %d. Refused: %d.",
		r.created, r.withoutPassword, r.taken, r.gone, r.refused)
}
