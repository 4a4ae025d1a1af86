package tasks

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

var (
	titleLength       = input.Length{Min: 1, Max: MaxTitle}
	descriptionLength = input.Length{Max: MaxDescription}
	labelLength       = input.Length{Min: 1, Max: MaxLabel}
)

// ReadDraft applies the rules for a new task. It reads no [Details], whose names a module may use for fields of its own.
func ReadDraft(form *input.Form) (Draft, error) {
	return fields{form}.draft(repeat.ForRequest()), form.Err()
}

// ReadPatch applies the rules for a change, less its [Details]. Those that depend on the task wait for the write.
func ReadPatch(form *input.Form) (Patch, error) {
	form.RequireAny(patchNames...)
	return fields{form}.patch(), form.Err()
}

type fields struct{ *input.Form }

// creation is the body of POST /tasks.
func (f fields) creation(budget *repeat.Budget) Operation {
	op := Operation{Kind: Created, Draft: f.draft(budget), Details: f.details().appliedTo(Details{}), NewID: f.optionalID("newId")}
	if op.Details.DueTime != "" && !f.HasValue("dueDate") {
		f.Reject("dueTime", fault.BadValue, "needs a dueDate")
	}
	return op
}

var patchNames = []string{"title", "description", "completed", "dueDate", "labels", "priority", "repeat", "repeatFrom"}

// change is the body of PATCH /tasks/{id}.
func (f fields) change() Patch {
	f.RequireAny(slices.Concat(patchNames, detailNames)...)
	p := f.patch()
	p.Details = f.details()
	return p
}

// draft leaves a rule that its budget does not cover to the ledger.
func (f fields) draft(budget *repeat.Budget) Draft {
	d := Draft{
		Title: f.title("title"), Description: f.description("description"), DueDate: f.Date("dueDate"), Labels: f.labels("labels"),
		Priority: f.priority("priority"), Repeat: f.repeat("repeat"), RepeatFromCompletion: f.fromCompletion("repeatFrom"),
	}
	if dateIsBad := d.DueDate == nil && f.HasValue("dueDate"); d.Repeat != "" && !dateIsBad {
		if _, err := repeat.Check(d.Repeat, d.DueDate, budget); err != nil && budget.Err() == nil {
			f.Reject("repeat", fault.BadValue, err.Error())
		}
	}
	return d
}

func (f fields) patch() Patch {
	return Patch{
		Title:                input.IfPresent(f.Form, "title", f.title),
		Description:          input.IfPresent(f.Form, "description", f.description),
		Completed:            input.IfPresent(f.Form, "completed", f.Bool),
		DueDate:              input.IfPresent(f.Form, "dueDate", f.Date),
		Labels:               input.IfPresent(f.Form, "labels", f.labels),
		Priority:             input.IfPresent(f.Form, "priority", f.priority),
		Repeat:               input.IfPresent(f.Form, "repeat", f.repeat),
		RepeatFromCompletion: input.IfPresent(f.Form, "repeatFrom", f.fromCompletion),
	}
}

func (f fields) title(name string) string { return f.Text(name, titleLength) }

func (f fields) description(name string) string { return f.OptionalText(name, descriptionLength) }

// word is [input.OneOf] in any case, and empty for a field that is missing, null or blank.
func (f fields) word(name string, choices ...string) string {
	given := strings.ToLower(f.OptionalText(name, input.Length{}))
	if given == "" || slices.Contains(choices, given) {
		return given
	}
	return input.OneOf(f.Form, name, choices...)
}

func (f fields) priority(name string) Priority {
	return Priority(f.word(name, string(Low), string(Medium), string(High)))
}

func (f fields) fromCompletion(name string) bool {
	return f.word(name, "due", "completion") == "completion"
}

func (f fields) repeat(name string) string {
	given := f.OptionalText(name, input.Length{})
	if given == "" {
		return ""
	}
	rule, err := repeat.Clean(given)
	if err != nil {
		f.Reject(name, fault.BadValue, err.Error())
		return ""
	}
	return rule
}

// labels drops repeats. Labels are in NFC, so that two that look alike are one.
func (f fields) labels(name string) []string {
	labels := []string{}
	for _, label := range f.List(name) {
		label = norm.NFC.String(text.Trim(label))
		if n := utf8.RuneCountInString(label); n < labelLength.Min || n > labelLength.Max {
			f.Reject(name, fault.BadValue, fmt.Sprintf("must each have %d to %d characters", labelLength.Min, labelLength.Max))
			return nil
		}
		if !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
		if len(labels) > MaxLabels {
			f.Reject(name, fault.TooLong, fmt.Sprintf("must number at most %d", MaxLabels))
			return nil
		}
	}
	return labels
}
