-- +goose Up

CREATE TABLE auth_sessions (
    id                uuid PRIMARY KEY,
    user_id           uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    ip                text NOT NULL,
    user_agent        text NOT NULL,
    created_at        timestamptz NOT NULL DEFAULT now(),
    last_used_at      timestamptz NOT NULL DEFAULT now(),
    -- When its last access token expires, and so how long a revocation must be kept.
    access_expires_at timestamptz NOT NULL
);
CREATE INDEX auth_sessions_user ON auth_sessions (user_id);
CREATE INDEX auth_sessions_last_used ON auth_sessions (last_used_at);

-- A retired token is kept, so that its reuse can be noticed.
CREATE TABLE auth_refresh_tokens (
    hash       bytea PRIMARY KEY,
    session_id uuid NOT NULL REFERENCES auth_sessions ON DELETE CASCADE,
    retired_at timestamptz
);
CREATE INDEX auth_refresh_tokens_session ON auth_refresh_tokens (session_id, retired_at);

-- A mail that was asked for and, once it is sent, its link. The job holds only
-- the id, so deleting the row voids both.
CREATE TABLE auth_mail (
    id         uuid PRIMARY KEY,
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    kind       text NOT NULL,
    address    text NOT NULL,
    token_hash bytea UNIQUE,
    expires_at timestamptz NOT NULL
);
CREATE INDEX auth_mail_user ON auth_mail (user_id);
