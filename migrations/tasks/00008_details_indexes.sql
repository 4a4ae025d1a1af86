-- +goose NO TRANSACTION
-- +goose Up

-- Each DROP is for an index that was left invalid by an attempt that was cut off.
-- A task with no list, parent, assignee or position is in none of these.
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_listed;
CREATE INDEX CONCURRENTLY errand_tasks_listed ON tasks (user_id, list_id, created_at, id) WHERE list_id IS NOT NULL;
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_nested;
CREATE INDEX CONCURRENTLY errand_tasks_nested ON tasks (user_id, parent_id, created_at, id) WHERE parent_id IS NOT NULL;
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_assigned;
CREATE INDEX CONCURRENTLY errand_tasks_assigned ON tasks (user_id, assignee_id, created_at, id) WHERE assignee_id IS NOT NULL;
DROP INDEX CONCURRENTLY IF EXISTS errand_tasks_positioned;
CREATE INDEX CONCURRENTLY errand_tasks_positioned ON tasks (user_id, position, id) WHERE position IS NOT NULL;

-- An id that comes back takes its deletion out of the change feed.
DROP INDEX CONCURRENTLY IF EXISTS errand_task_history_deleted;
CREATE INDEX CONCURRENTLY errand_task_history_deleted ON task_history (user_id, deleted_id) WHERE deleted_id IS NOT NULL;
