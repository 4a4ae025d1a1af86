-- +goose Up

-- Sessions that ended while an access token of theirs was still good. A row
-- outlives its account, so it references nothing.
CREATE TABLE revocations (
    session_id uuid PRIMARY KEY,
    expires_at timestamptz NOT NULL,
    -- The writing transaction. Replicas follow it, since rows commit out of order.
    xid        xid8 NOT NULL DEFAULT pg_current_xact_id()
);
CREATE INDEX revocations_xid ON revocations (xid);

-- Unlogged: a counter is not worth a disk flush, and a crash of the database
-- only starts its window again.
CREATE UNLOGGED TABLE rate_limits (
    key        bytea PRIMARY KEY, -- A hash, so that no address or email is kept.
    used       integer NOT NULL DEFAULT 0,
    resets_at  timestamptz NOT NULL DEFAULT now(),
    held       integer NOT NULL DEFAULT 0, -- Attempts whose outcome is not known yet.
    held_until timestamptz NOT NULL DEFAULT now()
);
