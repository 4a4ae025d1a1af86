-- +goose Up
CREATE TABLE pins (
    workspace_id uuid NOT NULL REFERENCES errand_workspaces ON DELETE CASCADE,
    id           uuid NOT NULL,
    pinned_by    uuid REFERENCES users ON DELETE SET NULL,
    text         text NOT NULL,
    PRIMARY KEY (workspace_id, id)
);
CREATE INDEX pins_author ON pins (pinned_by);
