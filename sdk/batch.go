package sdk

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
)

// Operation is one write of a batch. [CreateOp], [UpdateOp] and [DeleteOp] make them.
type Operation struct {
	Op        string     `json:"op"`
	Task      *NewTask   `json:"task,omitempty"`
	ID        string     `json:"id,omitempty"`
	Patch     *TaskPatch `json:"patch,omitempty"`
	IfVersion *int64     `json:"ifVersion,omitempty"`
}

// CreateOp is [TasksService.Create] in a batch.
func CreateOp(task NewTask) Operation { return Operation{Op: "create", Task: &task} }

// UpdateOp is [TasksService.Update] in a batch.
func UpdateOp(id string, patch TaskPatch, conditions ...Condition) Operation {
	return Operation{Op: "update", ID: id, Patch: &patch, IfVersion: ifVersion(conditions)}
}

// DeleteOp is [TasksService.Delete] in a batch.
func DeleteOp(id string, conditions ...Condition) Operation {
	return Operation{Op: "delete", ID: id, IfVersion: ifVersion(conditions)}
}

func ifVersion(conditions []Condition) *int64 {
	if len(conditions) == 0 {
		return nil
	}
	return &conditions[len(conditions)-1].version
}

// Batch makes 1 to 500 writes in order, or none of them. It returns each one's task, which is
// zero for a deletion. A refusal's [Error.Fields] name the operation. It is retried, and never applies twice.
func (s *TasksService) Batch(ctx context.Context, operations ...Operation) ([]Task, error) {
	return s.BatchOnce(ctx, "", operations...)
}

// BatchOnce is [TasksService.Batch] with a key of your own, as [NewTask.IdempotencyKey] is.
func (s *TasksService) BatchOnce(ctx context.Context, key string, operations ...Operation) ([]Task, error) {
	body := struct {
		Operations []Operation `json:"operations"`
	}{operations}
	header := http.Header{"Idempotency-Key": {cmp.Or(key, rand.Text())}}
	return call[[]Task](ctx, s.client, Request{Method: http.MethodPost, Path: s.prefix + "/tasks/batch", Header: header, Body: body, Repeatable: true})
}
