-- +goose Up
-- The revisions in which a table had the same rules. A row that one of them judged
-- is current under the others. A worker enters a revision before it judges by it.
create table nicl.table_rules (
    table_name text collate "C" not null,     -- empty for the tables that a workbook lacks
    product    text collate "C" not null,
    digest     text collate "C" not null,
    revisions  timestamptz[] not null,
    primary key (table_name, product, digest)
);

-- A replay of one table keeps only that table's outcomes in replay_before. These are
-- those of other tables, as they were before it first changed them.
create table nicl.replay_reached (
    replay text not null,
    key    uuid not null,
    status text,                              -- null for a row that had no outcome
    digest bigint,
    primary key (replay, key)
);
