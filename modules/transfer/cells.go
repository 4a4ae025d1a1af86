package transfer

import (
	"encoding/json"
	"regexp"
	"strings"

	"golang.org/x/text/width"

	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

// formula is a cell that a spreadsheet would run, after any apostrophes.
var formula = regexp.MustCompile(`^'*[-=+@\t\r＝＋－＠]`)

// guard makes a spreadsheet take a cell as text. unguard undoes it, whatever the cell was.
func guard(cell string) string {
	if formula.MatchString(cell) {
		return "'" + cell
	}
	return cell
}

func unguard(cell string) string {
	if rest, ok := strings.CutPrefix(cell, "'"); ok && formula.MatchString(rest) {
		return rest
	}
	return cell
}

// plainNumber undoes what spreadsheets and keyboards do to a whole number, as in 2.0 and ２. Other text stays.
func plainNumber(cell string) string {
	if digits := strings.TrimSuffix(width.Fold.String(cell), ".0"); strings.Trim(digits, "0123456789") == "" {
		return digits
	}
	return cell
}

// joinLabels has commas between them, unless [splitLabels] would then be misled. In that case it is JSON.
func joinLabels(labels []string) string {
	if !strings.ContainsAny(strings.Join(labels, ""), ",;[") {
		return strings.Join(labels, ", ")
	}
	return string(wire.AppendList(nil, labels, wire.AppendString))
}

func splitLabels(cell string) (labels []string) {
	if strings.HasPrefix(cell, "[") && json.Unmarshal([]byte(cell), &labels) == nil {
		return labels
	}
	return wire.Each(strings.FieldsFunc(cell, func(r rune) bool { return r == ',' || r == ';' }), text.Trim)
}
