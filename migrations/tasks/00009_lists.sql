-- +goose Up

CREATE TABLE errand_task_lists (
    user_id    uuid NOT NULL, -- The owner, by the name that the other task tables have for it.
    id         uuid NOT NULL,
    seq        bigint NOT NULL,
    version    bigint NOT NULL,
    created_at timestamptz NOT NULL,
    -- A deleted list keeps an empty row, for sync. In task_history, an older replica would report it as a task or purge it unnoticed.
    deleted_at timestamptz,
    archived   boolean NOT NULL,
    name       text NOT NULL,
    color      text NOT NULL,
    position   text COLLATE "C" NOT NULL,
    PRIMARY KEY (user_id, id)
);
CREATE INDEX errand_task_lists_seq ON errand_task_lists (user_id, seq);
CREATE INDEX errand_task_lists_live ON errand_task_lists (user_id) WHERE deleted_at IS NULL;
CREATE INDEX errand_task_lists_deleted ON errand_task_lists (deleted_at) WHERE deleted_at IS NOT NULL;

-- +goose StatementBegin
DO $$
BEGIN
    IF to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL THEN
        IF EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = 'task_owners'::regclass AND partmethod = 'h') THEN
            PERFORM create_distributed_table('errand_task_lists', 'user_id', colocate_with => 'task_owners');
        END IF;
    END IF;
    PERFORM set_config('lock_timeout', '200ms', true);
    LOOP
        BEGIN
            ALTER TABLE errand_task_lists ADD FOREIGN KEY (user_id) REFERENCES task_owners ON DELETE CASCADE;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(1);
        END;
    END LOOP;
END $$;
-- +goose StatementEnd
