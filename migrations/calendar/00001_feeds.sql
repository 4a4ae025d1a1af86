-- +goose Up

CREATE TABLE errand_calendar_feeds (
    id               uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_id          uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    hash             bytea NOT NULL UNIQUE, -- Of the secret in its URL.
    workspace_id     uuid,
    list_id          uuid,
    -- The account as it was. A feed ends when either changes, even where no hook saw that.
    password_version integer NOT NULL,
    role             text NOT NULL,
    created_at       timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX errand_calendar_feeds_user ON errand_calendar_feeds (user_id);
CREATE INDEX errand_calendar_feeds_workspace ON errand_calendar_feeds (workspace_id) WHERE workspace_id IS NOT NULL;
