-- +goose Up
-- The amendments that this database has taken from their stream.
create table nicl.amendment_head (
    id         text collate "C" primary key,
    ordinal    bigint generated always as identity,  -- the order on the stream
    kind       text not null,
    product    text collate "C" not null,
    table_name text collate "C" not null,
    person     text not null,
    lab        text not null,
    reason     text not null,
    made       timestamptz not null,
    undoes     text collate "C" not null,
    undone_by  text collate "C" not null default '',
    awaited    integer[] not null                    -- its parts that have not come
);
create index amendment_head_undoes on nicl.amendment_head (undoes) where undoes <> '';

-- One corrected cell or waived failure, as it stands in the message.
create table nicl.amendment_item (
    amendment text collate "C" not null,
    part      integer not null,
    number    integer not null,
    record    uuid not null,
    change    jsonb not null,
    primary key (amendment, part, number)
);
create index amendment_item_record on nicl.amendment_item (record);

-- It has one row.
create table nicl.amendment_state (
    only_row        boolean primary key default true check (only_row),
    -- The last message taken, and when the stream stored it, in Unix microseconds.
    sequence        bigint not null default 0,
    stored          bigint not null default 0,
    -- The inputs up to this sequence came before nicl.earlier was kept.
    unnoted_through bigint not null default 0
);
insert into nicl.amendment_state (unnoted_through)
select coalesce(max(greatest(sequence, deleted_through)), 0) from nicl.record;

-- The sequences of a record's messages other than its first, its winner and its last delete.
create table nicl.earlier (
    record   uuid not null,
    sequence bigint not null,
    primary key (record, sequence)
);

-- Each message that replaced an upload, for the histories of the rows that it removed.
create table nicl.replacement (
    upload   uuid not null,
    sequence bigint not null,
    through  bigint not null,
    stored   timestamptz not null,
    primary key (upload, sequence)
);

alter table nicl.record add column corrected jsonb, add column waived jsonb;

-- A worker from before amendments may still be running. It would judge a stale record
-- without them, so the mark of an amended record is kept for a worker that knows them.
-- +goose StatementBegin
create function nicl.keep_amended_mark() returns trigger language plpgsql as $$
begin
    if exists (select from nicl.amendment_item where record = old.source) then
        return null;
    end if;
    return old;
end $$;
-- +goose StatementEnd
create trigger keep_amended_mark before delete on nicl.stale for each row
    when (current_setting('nicl.knows_amendments', true) is distinct from 'on')
    execute function nicl.keep_amended_mark();

-- For the same reason, an amended record that such a worker rewrites is marked.
-- +goose StatementBegin
create function nicl.mark_amended() returns trigger language plpgsql as $$
begin
    insert into nicl.stale (source) values (coalesce(old.parent, old.key));
    return null;
end $$;
-- +goose StatementEnd
create trigger mark_amended after delete on nicl.record for each row
    when ((old.corrected is not null or old.waived is not null) and current_setting('nicl.knows_amendments', true) is distinct from 'on')
    execute function nicl.mark_amended();

create or replace view nicl.outcome as
select product, table_name, record_id, version, serial, workbook, nullif(lab, '') as lab,
       nullif(upload, '') as upload, nullif(line, 0) as line, status, data, failures, warnings, corrected, waived
from nicl.record
where status is not null;

create view nicl.amendment as
select id, kind, product, table_name,
       array(select distinct change ->> 'record_id' from nicl.amendment_item where amendment = h.id order by 1) as record_ids,
       person as "by", made as at, reason, nullif(lab, '') as lab, nullif(undoes, '') as undoes, nullif(undone_by, '') as undone_by
from nicl.amendment_head h
where awaited = '{}';

create view nicl.amendment_change as
select h.id as amendment, h.kind, h.product, h.table_name, change ->> 'record_id' as record_id, change ->> 'field' as field,
       change ->> 'from' as from_cell, change ->> 'to' as to_cell, change ->> 'rule' as rule, change ->> 'value' as value,
       nullif(h.undone_by, '') as undone_by
from nicl.amendment_head h join nicl.amendment_item i on i.amendment = h.id
where h.awaited = '{}';
