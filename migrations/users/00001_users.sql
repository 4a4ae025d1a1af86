-- +goose Up

CREATE TABLE users (
    id               uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    email            text NOT NULL CONSTRAINT users_email_unique UNIQUE, -- Lower-cased by Errand, whatever the locale.
    name             text NOT NULL DEFAULT '',
    name_folded      text NOT NULL DEFAULT '', -- For search.
    role             text NOT NULL DEFAULT 'user' CHECK (role IN ('user', 'admin')),
    password_hash    text NOT NULL,
    -- Counts changes of the password. An upgrade of its hash is not one.
    password_version integer NOT NULL DEFAULT 1,
    email_verified   boolean NOT NULL DEFAULT false,
    is_active        boolean NOT NULL DEFAULT true,
    last_login_at    timestamptz,
    created_at       timestamptz NOT NULL DEFAULT now(),
    updated_at       timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX users_created ON users (created_at, id);
CREATE INDEX users_admins ON users (id) WHERE role = 'admin' AND is_active;
