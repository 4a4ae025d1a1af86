-- +goose Up

-- What only the compatible contracts need. A row is made on first use.
CREATE TABLE compat_accounts (
    user_id    uuid PRIMARY KEY CONSTRAINT compat_accounts_account REFERENCES users ON DELETE CASCADE,
    number     bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    first_name text NOT NULL DEFAULT '',
    last_name  text NOT NULL DEFAULT ''
);
