-- +goose NO TRANSACTION
-- +goose Up

-- A sync page reads an owner's deletions, which can lie among millions of replaced writes.
DROP INDEX CONCURRENTLY IF EXISTS task_history_deletions; -- Left invalid by an attempt that was cut off.
CREATE INDEX CONCURRENTLY task_history_deletions ON task_history (user_id, seq) WHERE deleted_id IS NOT NULL;
