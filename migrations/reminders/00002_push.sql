-- +goose Up

-- The server's one VAPID key. Every subscription is bound to it, so it never changes.
CREATE TABLE errand_push_key (
    is_the_one  boolean PRIMARY KEY DEFAULT true CHECK (is_the_one),
    public_key  text NOT NULL,
    private_key text NOT NULL
);

CREATE TABLE errand_push_subscriptions (
    id         uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    user_id    uuid NOT NULL, -- It goes with its account by way of its session.
    session_id uuid NOT NULL CONSTRAINT errand_push_subscriptions_session REFERENCES auth_sessions ON DELETE CASCADE,
    endpoint   text NOT NULL,
    p256dh     bytea NOT NULL,
    auth       bytea NOT NULL,
    user_agent text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX errand_push_subscriptions_user ON errand_push_subscriptions (user_id);
CREATE INDEX errand_push_subscriptions_of_session ON errand_push_subscriptions (session_id);
