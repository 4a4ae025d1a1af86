-- +goose Up

-- No row is rewritten. None of the ids has a foreign key: an older replica deletes a parent
-- or an account without knowing of them, and a cascade would leave no trace in the change feed.
-- +goose StatementBegin
DO $$
BEGIN
    PERFORM set_config('lock_timeout', '200ms', true);
    LOOP
        BEGIN
            ALTER TABLE tasks
                ADD COLUMN list_id uuid,
                ADD COLUMN parent_id uuid,
                ADD COLUMN assignee_id uuid,
                -- Who made a workspace's task. It is null for an account's own.
                ADD COLUMN author_id uuid,
                ADD COLUMN position text COLLATE "C",
                -- HH:MM. It counts only while there is a due_date, which an older replica clears alone.
                ADD COLUMN due_time text,
                ADD COLUMN time_zone text,
                ADD COLUMN reminders integer[],
                -- It has had a subtask. A write to any other task need not look for them.
                ADD COLUMN is_parent boolean NOT NULL DEFAULT false;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(1);
        END;
    END LOOP;
END $$;
-- +goose StatementEnd
