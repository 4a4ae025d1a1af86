-- +goose Up

-- Every write takes its owner's row first and holds it until it commits. So one
-- owner's seq values commit in order, and a sync cursor can skip nothing.
-- The other tables reach the account through this row, which spares each write
-- a second lock. All keys lead with the owner, for sharding.
CREATE TABLE task_owners (
    user_id    uuid PRIMARY KEY CONSTRAINT task_owners_account REFERENCES users ON DELETE CASCADE,
    -- The last write. It grows at least as fast as the clock's microseconds, so a
    -- restored database never hands out a value again.
    seq        bigint NOT NULL,
    -- The newest deletion that has been forgotten. A cursor before it has expired.
    purged_seq bigint NOT NULL DEFAULT 0,
    task_count integer NOT NULL
) WITH (fillfactor = 50);

CREATE TABLE tasks (
    user_id            uuid NOT NULL REFERENCES task_owners ON DELETE CASCADE,
    id                 uuid NOT NULL,
    seq                bigint NOT NULL,
    created_at         timestamptz NOT NULL,
    updated_at         timestamptz NOT NULL,
    completed_at       timestamptz,
    version            bigint NOT NULL DEFAULT 1,
    due_date           date,
    title              text NOT NULL,
    description        text NOT NULL DEFAULT '',
    labels             text[], -- Null for none, which is far cheaper to send than an empty array.
    -- Case-folded by Errand, so that search does not depend on the locale.
    title_folded       text NOT NULL,
    description_folded text NOT NULL DEFAULT '',
    PRIMARY KEY (user_id, id)
);
CREATE INDEX tasks_created ON tasks (user_id, created_at, id);
CREATE INDEX tasks_due ON tasks (user_id, coalesce(due_date, 'infinity'), id);
CREATE INDEX tasks_seq ON tasks (user_id, seq);

-- Each seq that no task has any more: a deletion, or a write that a later one
-- replaced. A cursor that is in neither table is not from this database's past.
CREATE TABLE task_history (
    user_id     uuid NOT NULL REFERENCES task_owners ON DELETE CASCADE,
    seq         bigint NOT NULL,
    deleted_id  uuid,
    recorded_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (user_id, seq)
);
CREATE INDEX task_history_recorded ON task_history (recorded_at);

-- The first answer is not stored: the same body, an id and a time give it again.
CREATE TABLE task_idempotency (
    user_id     uuid NOT NULL REFERENCES task_owners ON DELETE CASCADE,
    key         text NOT NULL,
    fingerprint bytea NOT NULL,
    task_id     uuid NOT NULL,
    created_at  timestamptz NOT NULL,
    CONSTRAINT task_idempotency_key PRIMARY KEY (user_id, key)
);
CREATE INDEX task_idempotency_created ON task_idempotency (created_at);
