-- +goose NO TRANSACTION
-- +goose Up

-- The tasks that wait for their plain text. It is empty once a job has been through them.
DROP INDEX CONCURRENTLY IF EXISTS tasks_unfolded; -- Left invalid by an attempt that was cut off.
CREATE INDEX CONCURRENTLY tasks_unfolded ON tasks (user_id) WHERE plain_seq IS DISTINCT FROM seq;
