-- +goose Up

-- An entry outlives its account, so it refers to none, and holds nothing of one but its id.
CREATE TABLE activity_entries (
    id       uuid PRIMARY KEY, -- Version 7, so in order of time.
    at       timestamptz NOT NULL DEFAULT clock_timestamp(),
    action   text NOT NULL,
    user_id  uuid NOT NULL,
    actor_id uuid,
    method   text NOT NULL
);
CREATE INDEX activity_entries_user ON activity_entries (user_id, id);
CREATE INDEX activity_entries_action ON activity_entries (action, id);
CREATE INDEX activity_entries_user_action ON activity_entries (user_id, action, id);

-- Where a request came from. It goes with the account that made it, whichever replica deletes that.
CREATE TABLE activity_clients (
    entry_id   uuid PRIMARY KEY REFERENCES activity_entries ON DELETE CASCADE,
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    ip         text NOT NULL,
    user_agent text NOT NULL
);
CREATE INDEX activity_clients_user ON activity_clients (user_id);
