package users

import (
	"context"
	"errors"
	"hash/maphash"
	"iter"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/database"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/hook"
	"github.com/errand-dev/errand/platform/password"
	"github.com/errand-dev/errand/platform/records"
	"github.com/errand-dev/errand/platform/text"
	"github.com/errand-dev/errand/platform/wire"
)

// importBatch is how many accounts share a commit. An import that is cut off keeps its whole batches.
const importBatch = 1000

// importer brings in the accounts of one file.
type importer struct {
	service  *Service
	firebase *password.Firebase
	report   *importReport
	// rehearsal is set in a dry run.
	rehearsal *rehearsal
}

func (im importer) run(ctx context.Context, rows iter.Seq2[records.Record, error]) error {
	var batch []arrival
	for given, err := range rows {
		if problem, ok := errors.AsType[*records.Error](err); ok && !problem.Final {
			im.report.refuse(problem.Line, problem.Problem)
			continue
		} else if err != nil {
			return errors.Join(im.store(ctx, batch), err)
		}
		switch a, err := readArrival(given, im.firebase); {
		case errors.Is(err, errGone):
			im.report.gone++
		case errors.Is(err, errNeedsFirebase):
			return err
		case err != nil:
			im.report.refuse(given.Line, err.Error())
		case im.rehearsal != nil && im.rehearsal.hasSeen(a):
			im.report.skip(a)
		default:
			batch = append(batch, a)
		}
		if len(batch) == importBatch {
			if err := im.store(ctx, batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return im.store(ctx, batch)
}

var errRehearsed = errors.New("a dry run commits nothing")

// store halves a batch that a hook refuses, until the refused accounts stand alone.
func (im importer) store(ctx context.Context, batch []arrival) error {
	var created []User
	err := im.service.db.InTx(ctx, func(tx *database.Tx) (err error) {
		if created, err = (store{tx}).insertArrivals(ctx, batch); err != nil {
			return err
		}
		for _, user := range created {
			if err := im.service.events.Fire(ctx, tx, Event{Kind: Created, After: user, Actor: hook.ActorOf(ctx), Imported: true}); err != nil {
				return err
			}
		}
		if im.rehearsal != nil {
			return errRehearsed
		}
		return nil
	})
	if err == nil || errors.Is(err, errRehearsed) {
		im.count(batch, created)
		return nil
	}
	refusal := fault.From(err)
	switch {
	case refusal.Kind == fault.Internal, refusal.Kind == fault.Unavailable:
		return err
	case len(batch) == 1:
		im.report.refuse(batch[0].line, refusal.Message)
		return nil
	}
	if err := im.store(ctx, batch[:len(batch)/2]); err != nil {
		return err
	}
	return im.store(ctx, batch[len(batch)/2:])
}

// count goes by order: created is the part of the batch that was not taken.
func (im importer) count(batch []arrival, created []User) {
	for _, a := range batch {
		if len(created) > 0 && created[0].ID == a.ID && created[0].Email == a.Email {
			created = created[1:]
			im.report.add(a)
		} else {
			im.report.skip(a)
		}
	}
	im.report.showProgress()
}

// insertArrivals passes over a taken id or email, even one that is earlier in the batch.
func (s store) insertArrivals(ctx context.Context, batch []arrival) ([]User, error) {
	return database.All(ctx, s.q, scanUser, `
		INSERT INTO users (id, email, name, name_folded, password_hash, email_verified, proven_email, is_active, created_at)
		SELECT id, email, name, folded, hash, verified, CASE WHEN verified THEN email END, active, created
		FROM unnest($1::uuid[], $2::text[], $3::text[], $4::text[], $5::text[], $6::boolean[], $7::boolean[], $8::timestamptz[])
			AS a (id, email, name, folded, hash, verified, active, created)
		ON CONFLICT DO NOTHING RETURNING `+columns,
		wire.Each(batch, func(a arrival) uuid.UUID { return a.ID }),
		wire.Each(batch, func(a arrival) string { return string(a.Email) }),
		wire.Each(batch, func(a arrival) string { return a.Name }),
		wire.Each(batch, func(a arrival) string { return text.Fold(a.Name) }),
		wire.Each(batch, func(a arrival) string { return string(a.hash) }),
		wire.Each(batch, func(a arrival) bool { return a.EmailVerified }),
		wire.Each(batch, func(a arrival) bool { return a.IsActive }),
		wire.Each(batch, func(a arrival) time.Time { return a.CreatedAt }))
}

// rehearsal remembers the ids and emails of a dry run, whose batches the database forgets.
type rehearsal struct {
	seed maphash.Seed
	seen map[uint64]struct{}
}

func newRehearsal() *rehearsal {
	return &rehearsal{seed: maphash.MakeSeed(), seen: map[uint64]struct{}{}}
}

func (r *rehearsal) hasSeen(a arrival) bool {
	keys := []uint64{maphash.Comparable(r.seed, a.ID), maphash.Comparable(r.seed, a.Email)}
	if slices.ContainsFunc(keys, func(key uint64) bool { _, seen := r.seen[key]; return seen }) {
		return true
	}
	r.seen[keys[0]], r.seen[keys[1]] = struct{}{}, struct{}{}
	return false
}
