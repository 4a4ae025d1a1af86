-- +goose Up

-- Both lists are null, unless the scope is 'limited'.
ALTER TABLE apitokens
    ADD COLUMN scopes        text[],
    ADD COLUMN workspace_ids uuid[],
    DROP CONSTRAINT apitokens_scope_check,
    ADD CONSTRAINT apitokens_scope_check CHECK (scope IN ('read', 'write', 'admin') OR scope = 'limited' AND scopes IS NOT NULL);
