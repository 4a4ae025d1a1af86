-- +goose Up

-- An owner can be a workspace, so task_owners can no longer refer to users.

-- Each such owner has a row here, only so that it cannot be deleted by a replica that takes it for a deleted account.
CREATE TABLE errand_task_workspaces (user_id uuid PRIMARY KEY);

-- This does for accounts what the foreign key did, also where a program without this module deletes one.
-- +goose StatementBegin
CREATE FUNCTION errand_delete_task_owner() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('DELETE FROM %I.task_owners WHERE user_id = $1', TG_TABLE_SCHEMA) USING OLD.id;
    RETURN NULL;
END $$;
-- +goose StatementEnd

-- +goose StatementBegin
DO $$
BEGIN
    IF to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL THEN
        IF EXISTS (SELECT FROM pg_dist_partition WHERE logicalrelid = 'task_owners'::regclass AND partmethod = 'h') THEN
            PERFORM create_distributed_table('errand_task_workspaces', 'user_id', colocate_with => 'task_owners');
        END IF;
    END IF;
    PERFORM set_config('lock_timeout', '200ms', true);
    LOOP
        BEGIN
            -- While a constraint has the name of that key, the job tasks.orphans of an older replica does not even try.
            IF EXISTS (SELECT FROM pg_constraint WHERE conrelid = 'task_owners'::regclass AND conname = 'task_owners_account') THEN
                LOCK TABLE users, task_owners;
                ALTER TABLE task_owners DROP CONSTRAINT task_owners_account;
                CREATE TRIGGER errand_delete_task_owner AFTER DELETE ON users FOR EACH ROW EXECUTE FUNCTION errand_delete_task_owner();
                -- A check, even of nothing, would slow every write.
                ALTER TABLE task_owners RENAME CONSTRAINT task_owners_pkey TO task_owners_account;
            ELSE -- The tables are or were distributed. They get no trigger, and Citus renames no constraint.
                ALTER TABLE task_owners ADD CONSTRAINT task_owners_account CHECK (true) NOT VALID;
            END IF;
            ALTER TABLE task_owners
                ADD COLUMN is_workspace boolean NOT NULL DEFAULT false,
                -- It is behind seq from when an older replica writes, until a job has mended what that left.
                ADD COLUMN known_seq bigint;
            ALTER TABLE errand_task_workspaces ADD FOREIGN KEY (user_id) REFERENCES task_owners ON DELETE RESTRICT;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(1);
        END;
    END LOOP;
END $$;
-- +goose StatementEnd
