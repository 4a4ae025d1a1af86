-- +goose Up

CREATE TABLE totp_authenticators (
    user_id         uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    way_id          uuid NOT NULL UNIQUE REFERENCES auth_ways ON DELETE CASCADE,
    secret          bytea NOT NULL, -- Encrypted under ENCRYPTION_KEY, for this account alone.
    last_step       bigint NOT NULL, -- The 30 seconds, counted from 1970, of the last code that was accepted.
    recovery_hashes bytea[] NOT NULL
);
