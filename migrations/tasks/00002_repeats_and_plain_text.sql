-- +goose Up

-- No row is rewritten. The lock is asked for briefly and often, since requests would
-- queue behind one that waits for a long reader, such as a backup.
-- +goose StatementBegin
DO $$
BEGIN
    PERFORM set_config('lock_timeout', '200ms', true);
    LOOP
        BEGIN
            ALTER TABLE tasks
                ADD COLUMN priority text,
                ADD COLUMN repeat text,
                ADD COLUMN repeat_from_completion boolean NOT NULL DEFAULT false,
                -- The day of the month that the rule means, while due_date is the last of a shorter month.
                ADD COLUMN repeat_day smallint,
                -- It stays when a task is reopened and its successor is kept, so that no second one is made.
                ADD COLUMN next_id uuid,
                ADD COLUMN import_key uuid,
                -- Folded further, and null where that changes nothing. They hold while plain_seq
                -- is seq, so a write by a replica that knows nothing of them voids them.
                ADD COLUMN title_plain text,
                ADD COLUMN description_plain text,
                ADD COLUMN labels_plain text,
                ADD COLUMN plain_seq bigint;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(1);
        END;
    END LOOP;
END $$;
-- +goose StatementEnd
