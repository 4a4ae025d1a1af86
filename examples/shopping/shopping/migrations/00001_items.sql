-- +goose Up
CREATE TABLE shopping_items (
    workspace_id uuid NOT NULL REFERENCES errand_workspaces ON DELETE CASCADE,
    id           uuid NOT NULL DEFAULT gen_random_uuid(),
    -- An item belongs to the workspace, so it outlives the account that added it.
    added_by     uuid REFERENCES users ON DELETE SET NULL,
    text         text NOT NULL,
    bought       boolean NOT NULL DEFAULT false,
    created_at   timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (workspace_id, id)
);
CREATE INDEX shopping_items_author ON shopping_items (added_by);

-- Adders take turns until they commit, and each counts after its wait, so the limit holds under a race.
-- +goose StatementBegin
CREATE FUNCTION shopping_lock_and_count(workspace uuid) RETURNS bigint LANGUAGE plpgsql VOLATILE AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(hashtextextended('shopping:' || workspace, 0));
    RETURN (SELECT count(*) FROM shopping_items WHERE workspace_id = workspace);
END $$;
-- +goose StatementEnd
