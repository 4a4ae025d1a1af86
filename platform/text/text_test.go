package text_test

import (
	"testing"
	"unicode"

	"github.com/errand-dev/errand/platform/text"
)

func TestEveryLetterFoldsLikeItsOtherCases(t *testing.T) {
	for _, cases := range unicode.CaseRanges {
		for r := rune(cases.Lo); r <= rune(cases.Hi); r++ {
			for _, other := range []rune{unicode.ToUpper(r), unicode.ToLower(r), unicode.ToTitle(r)} {
				if a, b := text.Fold(string(r)), text.Fold(string(other)); a != b {
					t.Errorf("%U folds to %q, and %U to %q", r, a, other, b)
				}
			}
		}
	}
}

func TestClipLeavesStorableText(t *testing.T) {
	if got := text.Clip("a\x00\xff密bc", 3); got != "a\uFFFD密" {
		t.Errorf("got %q", got)
	}
}
