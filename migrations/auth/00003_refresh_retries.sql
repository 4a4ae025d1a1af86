-- +goose Up

-- The refresh that issued this token: a hash of the token that was presented
-- and of its Idempotency-Key. Null if it had no key.
ALTER TABLE auth_refresh_tokens ADD COLUMN request_hash bytea;
