package tasks

import (
	"slices"
	"strings"

	sq "github.com/Masterminds/squirrel"

	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

const maxWords = 20

// searchable is a text as it is stored for search. An older replica reads only folded.
type searchable struct {
	folded string
	plain  *string // Nil if it is folded.
}

func searchableOf(given string) searchable {
	s := searchable{folded: text.Fold(given)}
	if plain := text.Plain(given); plain != s.folded {
		s.plain = &plain
	}
	return s
}

// plainLabels has white space between them, which no word can span.
func plainLabels(labels []string) *string {
	return wire.OptionalText(text.Plain(strings.Join(labels, "\n")))
}

// needles is what a query looks for, in plain text.
type needles struct {
	part  string
	words []string
}

func (q Query) needles() needles {
	return needles{part: text.Plain(q.Text), words: strings.Fields(text.Plain(q.Words))}
}

func (n needles) any() bool { return n.part != "" || len(n.words) > 0 }

// unfolded is a task whose plain text is missing or out of date, as after a write by an older replica.
const unfolded = `plain_seq IS DISTINCT FROM seq`

// condition also lets through every task that is unfolded. Those are left to [needles.match].
func (n needles) condition() sq.Sqlizer {
	const inText = `strpos(coalesce(title_plain, title_folded), ?) > 0 OR strpos(coalesce(description_plain, description_folded), ?) > 0`
	all := sq.And{}
	if n.part != "" {
		all = append(all, sq.Expr(`(`+inText+`)`, n.part, n.part))
	}
	for _, word := range n.words {
		all = append(all, sq.Expr(`(`+inText+` OR strpos(labels_plain, ?) > 0)`, word, word, word))
	}
	return sq.Or{sq.Expr(unfolded), all}
}

func (n needles) match(t Task) bool {
	title, description, labels := text.Plain(t.Title), text.Plain(t.Description), text.Plain(strings.Join(t.Labels, "\n"))
	inText := func(needle string) bool {
		return strings.Contains(title, needle) || strings.Contains(description, needle)
	}
	return inText(n.part) && !slices.ContainsFunc(n.words, func(word string) bool { return !inText(word) && !strings.Contains(labels, word) })
}
