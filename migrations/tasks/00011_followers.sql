-- +goose Up

-- No row is rewritten.
-- +goose StatementBegin
DO $$
BEGIN
    PERFORM set_config('lock_timeout', '200ms', true);
    LOOP
        BEGIN
            ALTER TABLE task_owners
                -- Each has a bit for a module that follows tasks. A write copies followers into pending, and the module clears its bit there.
                ADD COLUMN followers smallint NOT NULL DEFAULT 0,
                ADD COLUMN pending smallint NOT NULL DEFAULT 0;
            ALTER TABLE tasks
                -- The writes that last completed it, assigned it, and set when its reminders are due. A later change would hide those from a follower.
                ADD COLUMN completed_seq bigint,
                ADD COLUMN assigned_seq bigint,
                ADD COLUMN scheduled_seq bigint;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(1);
        END;
    END LOOP;
END $$;
-- +goose StatementEnd
