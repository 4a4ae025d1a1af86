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
