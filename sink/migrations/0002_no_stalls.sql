-- +goose Up

-- A table in a publication refuses deletes unless its rows can be identified.
alter table nicl.claim replica identity full;
alter table nicl.replay_before replica identity full;

alter table nicl.stale
    -- Hashes of the tables whose messages led to the mark. The marking
    -- transaction sets them once, for all its statements.
    add column woken_by integer[],
    -- Set on a record that Postgres would not store: the time of its next try.
    add column due timestamptz;
alter table nicl.stale alter woken_by set default nullif(current_setting('nicl.woken_by', true), '')::integer[];
