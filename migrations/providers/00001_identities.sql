-- +goose Up

CREATE TABLE providers_identities (
    id         uuid PRIMARY KEY REFERENCES auth_ways ON DELETE CASCADE,
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    issuer     text NOT NULL,
    subject    text NOT NULL,
    -- These two are for showing, as they were at the last sign-in. Nothing is found by them.
    provider   text NOT NULL,
    email      text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    UNIQUE (issuer, subject)
);
CREATE INDEX providers_identities_user ON providers_identities (user_id);
