-- +goose Up

-- Each attempt at a mail has a new token, in auth_mail. These are the tokens of
-- earlier attempts that may have been delivered. Using one spends them all.
CREATE TABLE auth_earlier_links (
    token_hash bytea PRIMARY KEY,
    mail_id    uuid NOT NULL REFERENCES auth_mail ON DELETE CASCADE,
    expires_at timestamptz NOT NULL
);
CREATE INDEX auth_earlier_links_mail ON auth_earlier_links (mail_id);
