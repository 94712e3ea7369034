-- +goose Up
-- Which messages of the input stream this database has taken. It has one row.
create table nicl.ledger (
    only_row    boolean primary key default true check (only_row),
    id          uuid not null default gen_random_uuid(),
    taken       bigint[] not null default '{}',  -- pairs: the first and last sequence of a run
    -- The newest message taken, and when the stream stored it. No other stream has both.
    newest      bigint not null default 0,
    newest_time timestamptz,
    -- Set until a worker has compared the estimate below with the stream.
    estimated   boolean not null default false
);

-- What each batch has taken, until a worker folds it into the ledger. Batches
-- only insert here, so they never wait for each other.
create table nicl.ledger_entry (
    id          bigint generated always as identity primary key,
    taken       bigint[] not null,
    newest      bigint not null,
    newest_time timestamptz not null
);

-- A database that has records is taken to have every message up to its newest one.
-- The time of a record is that of a message only if its first message is its winner.
insert into nicl.ledger (taken, newest, newest_time, estimated)
select array[1, reached], coalesce(sequence, 0), received, true
from (select max(greatest(sequence, deleted_through)) as reached from nicl.record) r
    left join (
        select sequence, received from nicl.record where sequence = position and sequence > 0 order by sequence desc limit 1
    ) newest on true
where reached > 0;
insert into nicl.ledger default values on conflict do nothing;
