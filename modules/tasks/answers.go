package tasks

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/json"
	"io"

	"github.com/google/uuid"

	"github.com/errand-dev/errand/platform/fault"
)

// This file is the first answers that are stored with idempotency keys.

const (
	// plainAnswer is the largest that is stored as JSON, the only form that a replica of release 2 can replay.
	plainAnswer = 1 << 20
	// When an owner's answers pass maxAnswers, those older than the newest keptAnswers are emptied. Their keys stay.
	maxAnswers, keptAnswers = 64 << 20, 32 << 20
	// leastAnswer is what a smaller one counts as, which bounds how many rows are emptied at once.
	leastAnswer = 1 << 10
)

var errAnswerGone = fault.New(fault.Gone, "ANSWER_EXPIRED",
	"This batch was applied and is not applied again, but its answer is no longer kept: an account keeps its newest 32 MiB of those")

// answered is what is stored of an operation's result. A plain create's own body gives the rest again.
type answered struct {
	ID      uuid.UUID `json:"id"`
	Updated *Task     `json:"updated,omitempty"`
	NextID  uuid.UUID `json:"nextId,omitzero"`
}

// needsNoAnswer knows a single plain create, whose id is stored with its key.
func needsNoAnswer(ops []Operation) bool {
	return len(ops) == 1 && ops[0].Kind == Created && ops[0].Details.hasNoDetails()
}

// encodeAnswer compresses a large one, which mostly has the same few tasks again and again.
func encodeAnswer(ops []Operation, results []Task) ([]byte, error) {
	if needsNoAnswer(ops) {
		return nil, nil
	}
	answers := make([]answered, len(results))
	for i, task := range results {
		if answers[i].ID = task.ID; ops[i].Kind == Updated || !task.hasNoDetails() {
			answers[i].Updated, answers[i].NextID = &task, task.nextID
		}
	}
	encoded, err := json.Marshal(answers)
	if err != nil || len(encoded) <= plainAnswer {
		return encoded, err
	}
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // That is a level, and a buffer takes any write.
	_, _ = w.Write(encoded)
	err = w.Close()
	return packed.Bytes(), err
}

func decodeAnswer(stored []byte) (answers []answered, err error) {
	if len(stored) == 0 {
		return nil, errAnswerGone
	}
	var from io.Reader = bytes.NewReader(stored)
	if stored[0] != '[' {
		if from, err = gzip.NewReader(from); err != nil {
			return nil, err
		}
	}
	err = json.NewDecoder(from).Decode(&answers)
	return answers, err
}

// makeRoom counts an answer in a locked owner's head, which the ledger then saves.
func (s store) makeRoom(ctx context.Context, l *ledger, answer []byte) error {
	if answer == nil {
		return nil
	}
	size := int64(max(len(answer), leastAnswer))
	if l.head.answerBytes += size; l.head.answerBytes <= maxAnswers {
		return nil
	}
	l.head.answerBytes = keptAnswers + size
	_, err := s.q.Exec(ctx, `
		UPDATE task_idempotency SET answer = '' WHERE user_id = $1 AND key IN (
			SELECT key FROM (
				SELECT key, sum(greatest(octet_length(answer), $2)) OVER (ORDER BY created_at DESC, key) AS with_newer
				FROM task_idempotency WHERE user_id = $1 AND octet_length(answer) > 0
			) stored WHERE with_newer > $3)`, l.owner, leastAnswer, keptAnswers)
	return err
}
