-- +goose Up

CREATE TABLE apitokens (
    user_id          uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    id               uuid NOT NULL,
    hash             bytea NOT NULL UNIQUE,
    name             text NOT NULL,
    scope            text NOT NULL CHECK (scope IN ('read', 'write', 'admin')),
    -- The account as it was. A token ends when either changes, even where no hook saw that.
    password_version integer NOT NULL,
    role             text NOT NULL,
    created_at       timestamptz NOT NULL DEFAULT now(),
    expires_at       timestamptz,
    last_used_at     timestamptz,
    PRIMARY KEY (user_id, id)
);
