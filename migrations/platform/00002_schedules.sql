-- +goose Up

-- When each scheduled job was last queued, or first seen.
CREATE TABLE platform_schedules (
    name    text PRIMARY KEY,
    last_at timestamptz NOT NULL DEFAULT now()
);
