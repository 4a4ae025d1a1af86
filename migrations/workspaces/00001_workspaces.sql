-- +goose Up

-- Every change to a workspace's members or invitations locks its row here first.
CREATE TABLE errand_workspaces (
    id         uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    name       text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now()
);

CREATE TABLE errand_members (
    workspace_id uuid NOT NULL REFERENCES errand_workspaces ON DELETE CASCADE,
    user_id      uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    role         text NOT NULL CHECK (role IN ('viewer', 'member', 'admin', 'owner')),
    -- Names this role of this member. A change revokes it, which is how other replicas learn of that.
    stamp        uuid NOT NULL,
    joined_at    timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (user_id, workspace_id)
);
CREATE INDEX errand_members_seniority ON errand_members (workspace_id, joined_at, user_id);
CREATE INDEX errand_members_owners ON errand_members (workspace_id) WHERE role = 'owner';
CREATE INDEX errand_members_stamp ON errand_members (stamp);

CREATE TABLE errand_invitations (
    id           uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    workspace_id uuid NOT NULL,
    sender_id    uuid NOT NULL,
    email        text NOT NULL,
    role         text NOT NULL CHECK (role IN ('viewer', 'member', 'admin', 'owner')),
    token_hash   bytea NOT NULL UNIQUE,
    is_mailed    boolean NOT NULL, -- Otherwise the sender has seen the link, so it proves no address.
    expires_at   timestamptz NOT NULL,
    UNIQUE (workspace_id, email),
    FOREIGN KEY (sender_id, workspace_id) REFERENCES errand_members ON DELETE CASCADE
);
CREATE INDEX errand_invitations_sender ON errand_invitations (sender_id, workspace_id);
CREATE INDEX errand_invitations_email ON errand_invitations (email);
CREATE INDEX errand_invitations_expiry ON errand_invitations (expires_at);
