package tasks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/modules/internal/repeat"
	"github.com/errand-dev/errand/platform/fault"
	"github.com/errand-dev/errand/platform/input"
)

const maxBatch = 500

// Batch makes 1 to 500 operations in order, or none of them. It returns each one's task, which is zero for a deletion.
// A refusal's details name its operation. With a key, it is safe to repeat, as [Service.CreateOnce] is.
func (s *Service) Batch(ctx context.Context, owner uuid.UUID, ops []Operation, key string) ([]Task, error) {
	if len(ops) == 0 || len(ops) > maxBatch {
		return nil, fault.Field("operations", fault.BadValue, fmt.Sprintf("must have 1 to %d items", maxBatch))
	}
	var once *idempotencyKey
	if key != "" {
		once = s.once(key, fingerprintOfAll(ops))
	}
	results, err := s.apply(ctx, owner, ops, once)
	if refused, ok := errors.AsType[*refusal](err); ok {
		return nil, refused.naming(ops[refused.place])
	}
	return results, err
}

func (r *refusal) naming(op Operation) error {
	failure, ok := errors.AsType[*fault.Error](r.err)
	if !ok {
		return r.err
	}
	name := fmt.Sprintf("operations[%d]", r.place)
	if len(failure.Details) > 0 {
		part := cmp.Or(map[EventKind]string{Created: ".task.", Updated: ".patch."}[op.Kind], ".")
		named := failure.Saying(name + ": " + failure.Message)
		named.Details = nil
		for _, d := range failure.Details {
			named.Details = append(named.Details, fault.Detail{Field: name + part + d.Field, Message: d.Message, Reason: d.Reason})
		}
		return named
	}
	switch failure {
	case ErrNotFound:
		name += ".id"
	case errIDTaken:
		name += ".task.newId"
	case ErrStale:
		name, failure = name+".ifVersion", failure.Saying("The task has changed since that version")
	}
	named := failure.Saying(name + ": " + failure.Message)
	named.Details = []fault.Detail{{Field: name, Message: named.Message}}
	return named
}

func readOperations(body *input.Form) ([]Operation, error) {
	var ops []Operation
	budget := repeat.Quick()
	for _, item := range body.Objects("operations", maxBatch) {
		ops = append(ops, readOperation(item, budget))
	}
	return ops, body.Err()
}

func readOperation(item *input.Form, budget *repeat.Budget) Operation {
	kind := input.OneOf(item, "op", "create", "update", "delete")
	if kind == "" {
		return Operation{}
	}
	if kind == "create" {
		return fields{item.Object("task")}.creation(budget)
	}
	op := Operation{Kind: Deleted, ID: item.UUID("id")}
	if item.HasValue("ifVersion") {
		op.IfAt = Versions{int64(item.Int("ifVersion", 0, math.MaxInt))}
	}
	if kind == "update" {
		op.Kind, op.Patch = Updated, fields{item.Object("patch")}.change()
	}
	return op
}
