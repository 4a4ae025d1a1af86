package text_test

import (
	"encoding/json"
	"os"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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

func TestPlainDropsOnlyTheMarksThatPeopleLeaveOut(t *testing.T) {
	file, err := os.ReadFile("testdata/plain.json")
	require.NoError(t, err)
	var pairs struct{ Same, Different [][2]string }
	require.NoError(t, json.Unmarshal(file, &pairs))
	require.NotEmpty(t, pairs.Same)
	for _, pair := range pairs.Same {
		assert.Equal(t, text.Plain(pair[0]), text.Plain(pair[1]))
	}
	for _, pair := range pairs.Different {
		assert.NotContains(t, text.Plain(pair[1]), text.Plain(pair[0]))
	}
}
