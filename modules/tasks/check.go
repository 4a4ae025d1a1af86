package tasks

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
	"github.com/errand-dev/errand/platform/text"
)

// check holds an operation to the rules of each field. A module's own draft or patch has been through no form.
func (op Operation) check() error {
	switch op.Kind {
	case Created:
		return cmp.Or(op.Draft.check(), op.Details.Check())
	case Updated:
		p := op.Patch
		values := Draft{
			Title: p.Title.Or("kept"), Description: p.Description.Or(""), DueDate: p.DueDate.Or(nil),
			Labels: p.Labels.Or(nil), Priority: p.Priority.Or(""),
		}
		return cmp.Or(values.check(), p.Details.appliedTo(Details{}).Check())
	case Deleted:
		return nil
	default:
		return fault.Field("op", fault.BadValue, "must be a creation, an update or a deletion")
	}
}

// check leaves the repeat to the ledger, which has the budget for it.
func (d Draft) check() error {
	var form input.Form
	checkText(&form, "title", d.Title, titleLength)
	checkText(&form, "description", d.Description, descriptionLength)
	if year := cmp.Or(d.DueDate, &time.Time{}).Year(); year < 1 || year > 9999 {
		form.Reject("dueDate", fault.BadValue, "must be in the years 1 to 9999")
	}
	for _, label := range d.Labels {
		checkText(&form, "labels", label, labelLength)
	}
	if len(d.Labels) > MaxLabels {
		form.Reject("labels", fault.TooLong, fmt.Sprintf("must number at most %d", MaxLabels))
	}
	if !slices.Contains([]Priority{"", Low, Medium, High}, d.Priority) {
		form.Reject("priority", fault.BadValue, "must be one of low, medium, high")
	}
	return form.Err()
}

func checkText(form *input.Form, name, value string, length input.Length) {
	if !utf8.ValidString(value) || strings.ContainsRune(value, 0) {
		form.Reject(name, fault.BadValue, `must be UTF-8, without the character \u0000`)
	}
	form.Check(name, text.Trim(value), length)
	form.Check(name, value, length)
}
