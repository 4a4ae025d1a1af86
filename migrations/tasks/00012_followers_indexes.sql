-- +goose NO TRANSACTION
-- +goose Up

-- Each DROP is for an index that was left invalid by an attempt that was cut off.
DROP INDEX CONCURRENTLY IF EXISTS errand_task_owners_pending;
CREATE INDEX CONCURRENTLY errand_task_owners_pending ON task_owners (user_id) WHERE pending <> 0;
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_completions;
CREATE INDEX CONCURRENTLY errand_tasks_completions ON tasks (user_id, completed_seq) WHERE completed_seq IS NOT NULL;
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_assignments;
CREATE INDEX CONCURRENTLY errand_tasks_assignments ON tasks (user_id, assigned_seq) WHERE assigned_seq IS NOT NULL;

-- Reminders that are already stored. Their follower's bit is 1.
UPDATE task_owners SET pending = pending | 1 WHERE user_id IN (SELECT user_id FROM tasks WHERE reminders IS NOT NULL);
