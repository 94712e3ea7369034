-- +goose Up
-- Samples of a table's inputs, against which others are compressed. None is ever changed or deleted.
create table nicl.dictionary (
    id      bigint primary key,               -- a hash of content
    content bytea not null
);

-- A record has either input or packed_input: a dictionary's ID, and then an S2 block.
-- A null in one of the three other columns stands for its usual value, and takes no room.
alter table nicl.record
    add column packed_input bytea,
    alter position drop not null,             -- the same as sequence
    alter deleted_through drop not null,      -- 0
    alter claim_digest drop not null;         -- 0
