-- +goose Up
CREATE TABLE reviews (
    user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE,
    place   text NOT NULL,
    stars   integer NOT NULL,
    PRIMARY KEY (user_id, place)
);
