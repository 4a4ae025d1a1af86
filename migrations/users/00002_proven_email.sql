-- +goose Up

-- The address that the account's holder is known to read. It counts only while it
-- equals email, so a replica that changes the email and knows no more cannot carry it over.
ALTER TABLE users ADD COLUMN proven_email text;
