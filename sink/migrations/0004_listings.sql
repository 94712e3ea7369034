-- +goose Up
-- A row as the others of one of its groups see it, for GROUP, PREVIOUS and
-- NO_DUPLICATE. Its readers are in sample_read.
create table nicl.listing (
    grp        uuid not null,                 -- a hash of the table, the keys and their values
    start      bigint not null,               -- in Unix microseconds; 0 where position alone orders the group
    position   bigint not null,
    row_number bigint not null,
    content    bytea not null,
    primary key (grp, start, position, row_number)
);

-- What a record remembers of its listings.
alter table nicl.record add column listings bytea;

-- The values of the maker that SAMPLE_VALUE reads.
alter table nicl.claim add column kept bytea;
