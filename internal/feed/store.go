package feed

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/wire"
)

// A topic keeps its latest keptEvents, each for at most keptFor.
const (
	keptEvents = 10_000
	keptFor    = 24 * time.Hour
)

// A stored seq counts its topic's events in its high bits, and its low bits are random.
// So a database that was restored, and has come to the same count again, does not have the same seq.
const seqStep = 1 << 20

func noise() int64 { return rand.Int64N(seqStep) } //nolint:gosec // It is no secret.

// Append adds an event to a stored topic. It locks the topic's row until the commit, so the topic's events commit in order.
func Append(ctx context.Context, tx *database.Tx, topic, name string, data []byte) error {
	_, err := tx.Exec(ctx, `
		WITH head AS (
			INSERT INTO errand_topics AS t (name, seq) VALUES ($1, $4::bigint + $5::bigint)
			ON CONFLICT (name) DO UPDATE SET previous = t.seq, seq = (t.seq / $4 + 1) * $4 + $5
			RETURNING seq, previous, (seq / $4 - $6::bigint) * $4 AS oldest
		), trimmed AS (
			DELETE FROM errand_events
			WHERE topic = $1 AND seq >= (SELECT oldest FROM head) AND seq < (SELECT oldest + $4 FROM head)
		)
		INSERT INTO errand_events (topic, seq, previous, name, data) SELECT $1, seq, previous, $2, $3 FROM head`,
		topic, name, string(data), seqStep, noise(), keptEvents)
	return err
}

// accessKey is no topic, so no client can ask for it.
func accessKey(account uuid.UUID) string { return "access " + account.String() }

// NoteAccess has some accounts' streams check again what they may follow, once tx commits. It moves
// their keys' heads in one statement, and stores no event, since a stream only needs to be woken.
func NoteAccess(tx *database.Tx, accounts []uuid.UUID) {
	tx.BeforeCommitOnce("access ", wire.Each(accounts, accessKey), func(ctx context.Context, keys []string) error {
		_, err := tx.Exec(ctx, `
			INSERT INTO errand_topics AS t (name, seq) SELECT unnest($1::text[]), $2::bigint + $3::bigint
			ON CONFLICT (name) DO UPDATE SET previous = t.seq, seq = (t.seq / $2 + 1) * $2 + $3`, keys, seqStep, noise())
		return err
	})
}

// Forget deletes the topics that begin with a prefix, and their events, as the last that tx does to any of them.
// It is for topics that no one can follow again: to a cursor from before their first event, nothing would seem missed.
func Forget(tx *database.Tx, prefix string) {
	end := prefix + "\x7f" // After every character that a topic can have.
	tx.BeforeCommit(end, func(ctx context.Context) error {
		// The topics first, as [Append] locks them. The second statement then also sees the events of those that it waited for.
		_, err := tx.Exec(ctx, `
			DELETE FROM errand_topics WHERE name IN (SELECT name FROM errand_topics WHERE name >= $1 AND name < $2 ORDER BY name FOR UPDATE)`,
			prefix, end)
		if err == nil {
			_, err = tx.Exec(ctx, `DELETE FROM errand_events WHERE topic >= $1 AND topic < $2`, prefix, end)
		}
		return err
	})
}

// Store is the log of the topics that modules publish to.
type Store struct {
	*Hub
	db *database.DB
}

// NewStore returns one whose Hub is not polling yet.
func NewStore(db *database.DB) *Store {
	s := &Store{db: db}
	s.Hub = NewHub(Log{Heads: s.heads, Read: s.page})
	return s
}

// topicsAtOnce keeps a poll's buffers small. Large ones do not fit the gaps in the heap, which then grows.
const topicsAtOnce = 500

func (s *Store) heads(ctx context.Context, topics []string) (map[string]int64, error) {
	heads := map[string]int64{}
	for some := range slices.Chunk(topics, topicsAtOnce) {
		var names []string
		var seqs []int64
		err := s.db.QueryRow(ctx, `SELECT array_agg(name), array_agg(seq) FROM errand_topics WHERE name = ANY($1)`, some).Scan(&names, &seqs)
		if err != nil {
			return nil, err
		}
		for i, name := range names {
			heads[name] = seqs[i]
		}
	}
	return heads, nil
}

// page reads the head and up to 100 events, or 256 KiB of them, in one snapshot. Each event names
// the one before it. So a position is good only if it is the head, or the first event follows it.
func (s *Store) page(ctx context.Context, topic string, after Position) (Page, error) {
	var head int64
	type link struct {
		Entry
		previous int64
	}
	links, err := database.All(ctx, s.db, func(row pgx.Row) (l link, err error) {
		err = row.Scan(&head, &l.At.Seq, &l.previous, &l.Name, &l.Data)
		return l, err
	}, `
		SELECT t.seq, coalesce(e.seq, 0), coalesce(e.previous, -1), coalesce(e.name, ''), e.data
		FROM errand_topics t LEFT JOIN (
			SELECT *, sum(octet_length(data)) OVER (ORDER BY seq) - octet_length(data) AS before FROM (
				SELECT seq, previous, name, data FROM errand_events WHERE topic = $1 AND seq > $2 ORDER BY seq LIMIT 100) next
		) e ON e.before < $3
		WHERE t.name = $1 ORDER BY e.seq`, topic, after.Seq, batchSize)
	if err != nil {
		return Page{}, err
	}
	page := Page{Next: after}
	for _, l := range links {
		if l.previous != page.Next.Seq {
			break
		}
		page.Entries, page.Next = append(page.Entries, l.Entry), l.At
	}
	if len(page.Entries) == 0 && after.Seq != head {
		return Page{Next: Position{Seq: head}, Expired: true}, nil
	}
	page.More = page.Next.Seq != head
	return page, nil
}

// DeleteExpired is a job. A topic's own row stays, since without it a cursor from before its first event would seem to miss nothing.
func (s *Store) DeleteExpired(ctx context.Context) error {
	return s.db.Sweep(ctx, `
		DELETE FROM errand_events WHERE (topic, seq) IN (
			SELECT topic, seq FROM errand_events WHERE published_at < now() - $2::interval LIMIT $1 FOR UPDATE SKIP LOCKED)`, keptFor)
}
