-- +goose Up

-- A client that is the URL of its metadata document has no row.
CREATE TABLE errand_oauth_clients (
    id            text PRIMARY KEY,
    name          text NOT NULL,
    by_operator   boolean NOT NULL,
    redirect_uris text[] NOT NULL,
    secret_hash   bytea,
    serial        bigint GENERATED ALWAYS AS IDENTITY,
    is_used       boolean NOT NULL, -- The operator made it, or someone has approved it.
    created_at    timestamptz NOT NULL DEFAULT now(),
    expires_at    timestamptz NOT NULL
);
CREATE INDEX errand_oauth_clients_unused ON errand_oauth_clients (serial) WHERE NOT is_used;

-- What a client has asked for, until someone approves it.
CREATE TABLE errand_oauth_requests (
    hash         bytea PRIMARY KEY, -- Of its id in the consent page's URL, or of its device code.
    serial       bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    client_id    text NOT NULL,
    client_name  text NOT NULL,
    by_operator  boolean NOT NULL,
    scopes       text[] NOT NULL,
    resource     text NOT NULL,
    expires_at   timestamptz NOT NULL,
    -- These are empty for a device.
    redirect_uri text NOT NULL,
    challenge    text NOT NULL,
    state        text NOT NULL,
    -- These are only for a device.
    user_code       text UNIQUE,
    entered_by      uuid,
    is_denied       boolean NOT NULL DEFAULT false,
    polled_at       timestamptz,
    polled_by_basic boolean NOT NULL DEFAULT false
);

CREATE TABLE errand_oauth_grants (
    id               uuid PRIMARY KEY,
    user_id          uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    -- The account as it was. A grant ends when either changes, even where no hook saw that.
    password_version integer NOT NULL,
    role             text NOT NULL,
    client_id        text NOT NULL,
    client_name      text NOT NULL,
    by_operator      boolean NOT NULL,
    scopes           text[] NOT NULL,
    resource         text NOT NULL,
    workspace_ids    uuid[] NOT NULL,
    -- Its code or device code stays, so that a second use is known for one.
    code_hash        bytea NOT NULL UNIQUE,
    redirect_uri     text NOT NULL,
    challenge        text NOT NULL,
    -- These are null until the code is redeemed. All its refresh tokens begin alike, so a replaced one needs no row.
    family_hash      bytea UNIQUE,
    refresh_hash     bytea,
    last_used_at     timestamptz,
    created_at       timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at       timestamptz NOT NULL
);
CREATE INDEX errand_oauth_grants_user ON errand_oauth_grants (user_id);

CREATE TABLE errand_oauth_access_tokens (
    hash       bytea PRIMARY KEY,
    grant_id   uuid NOT NULL REFERENCES errand_oauth_grants ON DELETE CASCADE,
    scopes     text[] NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX errand_oauth_access_tokens_grant ON errand_oauth_access_tokens (grant_id);
