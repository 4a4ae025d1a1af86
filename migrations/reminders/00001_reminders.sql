-- +goose Up

-- Package leases describes due_at, held_until and holder.

-- An account or a workspace, and how far its change feed has been read.
CREATE TABLE errand_reminder_owners (
    id         uuid PRIMARY KEY,
    seq        bigint NOT NULL DEFAULT 0,
    due_at     timestamptz,
    held_until timestamptz,
    holder     uuid
);
CREATE INDEX errand_reminder_owners_due ON errand_reminder_owners (coalesce(held_until, due_at));

CREATE TABLE errand_reminder_recipients (
    id                uuid PRIMARY KEY REFERENCES users ON DELETE CASCADE,
    wants_reminders   boolean NOT NULL DEFAULT true,
    wants_assignments boolean NOT NULL DEFAULT true,
    failures          integer NOT NULL DEFAULT 0, -- Since the last message that left.
    due_at            timestamptz,
    held_until        timestamptz,
    holder            uuid
);
CREATE INDEX errand_reminder_recipients_due ON errand_reminder_recipients (coalesce(held_until, due_at));

-- One time at which someone is to hear of a task. It holds none of the task's text.
CREATE TABLE errand_reminders (
    owner_id uuid NOT NULL REFERENCES errand_reminder_owners ON DELETE CASCADE,
    task_id  uuid NOT NULL,
    topic    text NOT NULL CHECK (topic IN ('reminders', 'assignments')),
    at       timestamptz NOT NULL,
    user_id  uuid NOT NULL REFERENCES errand_reminder_recipients ON DELETE CASCADE,
    -- It has been dealt with. The row stays for a while, or an edit of its task could plan it again.
    is_sent  boolean NOT NULL DEFAULT false,
    PRIMARY KEY (owner_id, task_id, topic, at)
);
CREATE INDEX errand_reminders_recipient ON errand_reminders (user_id, topic, is_sent, at);
CREATE INDEX errand_reminders_sent ON errand_reminders (at) WHERE is_sent;
