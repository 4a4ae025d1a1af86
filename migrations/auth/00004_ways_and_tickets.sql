-- +goose Up

-- Each passkey, linked identity or second factor. The module that keeps one refers to
-- its row with ON DELETE CASCADE, so it can be found and dropped while that module is off.
CREATE TABLE auth_ways (
    id         uuid PRIMARY KEY,
    user_id    uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    method     text NOT NULL,
    realm      text NOT NULL DEFAULT '', -- Where it works, such as a provider's issuer or a passkey's domain.
    created_at timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX auth_ways_user ON auth_ways (user_id);

-- A step of a sign-in or an enrolment that waits for the next. Its data is
-- encrypted under its secret, of which only the hash is here.
CREATE TABLE auth_tickets (
    hash       bytea PRIMARY KEY,
    user_id    uuid REFERENCES users ON DELETE CASCADE,
    data       bytea NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX auth_tickets_user ON auth_tickets (user_id) WHERE user_id IS NOT NULL;

-- A trigger and not a hook, so that it holds for a change made by an older replica or by hand.
-- +goose StatementBegin
CREATE FUNCTION auth_void_tickets() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    DELETE FROM auth_tickets WHERE user_id = NEW.id;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER auth_void_tickets AFTER UPDATE ON users FOR EACH ROW
WHEN ((OLD.password_version, OLD.email, OLD.is_active, OLD.role) <> (NEW.password_version, NEW.email, NEW.is_active, NEW.role))
EXECUTE FUNCTION auth_void_tickets();
