-- +goose Up

-- About how much an owner has in task_idempotency.answer. The job that purges keys does not lower it.
-- +goose StatementBegin
DO $$
BEGIN
    PERFORM set_config('lock_timeout', '200ms', true);
    LOOP
        BEGIN
            ALTER TABLE task_owners ADD COLUMN answer_bytes bigint NOT NULL DEFAULT 0;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(1);
        END;
    END LOOP;
END $$;
-- +goose StatementEnd
