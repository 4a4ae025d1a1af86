-- +goose NO TRANSACTION
-- +goose Up

-- Each DROP is for an index that was left invalid by an attempt that was cut off.
-- Each follower has its own, since no one clears the bit of a module that is disabled.
DROP INDEX CONCURRENTLY IF EXISTS errand_task_owners_pending_1;
CREATE INDEX CONCURRENTLY errand_task_owners_pending_1 ON task_owners (user_id) WHERE pending & 1 <> 0;
DROP INDEX CONCURRENTLY IF EXISTS errand_task_owners_pending_2;
CREATE INDEX CONCURRENTLY errand_task_owners_pending_2 ON task_owners (user_id) WHERE pending & 2 <> 0;
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_completions;
CREATE INDEX CONCURRENTLY errand_tasks_completions ON tasks (user_id, completed_seq) WHERE completed_seq IS NOT NULL;
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_assignments;
CREATE INDEX CONCURRENTLY errand_tasks_assignments ON tasks (user_id, assigned_seq) WHERE assigned_seq IS NOT NULL;

-- Reminders that are already stored. Their follower's bit is 1.
UPDATE task_owners SET pending = pending | 1 WHERE user_id IN (SELECT user_id FROM tasks WHERE reminders IS NOT NULL);
