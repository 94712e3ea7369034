-- +goose Up
create schema if not exists nicl_data;

-- One row for each source record, which is also its outcome, and one for each
-- child of a Fulcrum repeatable.
create table nicl.record (
    key             uuid primary key,
    parent          uuid,                     -- a child's source record
    product         text collate "C" not null,
    table_name      text collate "C" not null,
    record_id       text collate "C" not null,
    lab             text not null,
    upload          text not null,
    upload_key      bigint not null,          -- a hash of upload, to keep the indexes small
    line            integer not null,

    status          text,                     -- null while the record's rows are its children
    version         bigint not null,
    serial          bigint not null,
    workbook        text not null,
    revision        timestamptz not null,     -- when that workbook was published
    digest          bigint not null,          -- of status, values, failures and warnings
    start_date      timestamptz,
    end_date        timestamptz,
    location        text,
    data            jsonb,
    failures        jsonb,
    warnings        jsonb,

    -- What the source's messages add up to. Zero on a child.
    position        bigint not null,
    sequence        bigint not null,
    received        timestamptz,
    fulcrum         boolean not null,
    tombstone       boolean not null,
    deleted_through bigint not null,
    sent_id         text,                     -- where the key fields gave another ID
    date_order      text,
    decimal_mark    text,
    problem         text,
    input           bytea,
    copies          bigint[],                 -- pairs: a content's hash, and when it first came
    reads           bigint[],                 -- its keys in sample_read
    claims          bigint[],                 -- its keys in claim
    claim_digest    bigint not null
) with (toast_tuple_target = 8160);           -- compressing an ordinary row costs more than it saves

create index record_upload on nicl.record (table_name, upload_key);
create index record_parent on nicl.record (parent) where parent is not null;
create index record_failing on nicl.record (table_name, upload_key, line, key)
    where status in ('rejected', 'waiting');

-- An accepted row's making of one sample. key hashes the case-folded tag.
create table nicl.claim (
    key            bigint not null,
    barcode_key    bigint,
    source         uuid not null,
    class          text not null,
    tag            text not null,
    barcode        text not null,
    field          text not null,
    shared         boolean not null,
    pooled         boolean not null,
    parent_classes text[],
    parent_tags    text[],
    product        text not null,
    table_name     text not null,
    record_id      text not null,
    upload         text not null,
    line           integer not null,
    generation     integer not null,
    position       bigint not null,
    child          integer not null,
    start_date     timestamptz,
    end_date       timestamptz,
    location       text not null
);
create index claim_key on nicl.claim (key, source);
create index claim_barcode on nicl.claim (barcode_key) where barcode_key is not null;

-- The tags and barcodes on which a source's outcome depends, found or not.
create table nicl.sample_read (
    key    bigint not null,
    source uuid not null,
    primary key (key, source)
);

-- The keys that the latest transactions changed, in the order of their commits.
create table nicl.sample_change (
    id   bigint primary key,
    keys bigint[] not null
);
alter table nicl.sample_change alter keys set storage external;

-- Sources to evaluate again.
create table nicl.stale (
    id     bigint generated always as identity primary key,
    source uuid not null
);

-- Outcomes that are committed, and that JetStream has not confirmed.
create table nicl.unpublished (
    id      uuid primary key,
    since   timestamptz not null default clock_timestamp(),
    leased  timestamptz not null default clock_timestamp(),
    records uuid[] not null
);
alter table nicl.unpublished alter records set storage external;

-- An upload's rows at or before through were replaced.
create table nicl.replaced (
    upload  uuid primary key,
    through bigint not null
);

-- Counts of records (where rule is empty) and of failures, kept with each write.
create table nicl.tally (
    key        uuid primary key,
    product    text collate "C" not null,
    table_name text collate "C" not null,
    lab        text not null,
    upload     text not null,
    status     text not null,
    revision   timestamptz not null,
    field      text not null,
    rule       text not null,
    count      bigint not null
) with (fillfactor = 50);

create table nicl.replay (
    id         text primary key,
    product    text not null,                 -- empty for every table
    table_name text not null,
    since      timestamptz,
    until      timestamptz,
    first      bigint not null,
    through    bigint not null,
    messages   bigint not null,
    revision   timestamptz not null,
    phase      text not null check (phase in ('reading', 'settling', 'done')),
    started    timestamptz not null default now(),
    report     jsonb
);
create unique index replay_running on nicl.replay ((true)) where phase <> 'done';

-- The outcomes as they were when the running replay began.
create table nicl.replay_before (
    key    uuid not null,
    status text not null,
    digest bigint not null
);

-- The typed views in nicl_data. A name, once given, stays with its table.
create table nicl.data_view (
    product    text not null,
    table_name text not null,
    name       text not null unique,
    definition text not null,                 -- empty once the view is dropped
    revision   timestamptz not null,
    primary key (product, table_name)
);

create view nicl.activity as
select product, table_name, record_id, version, workbook, start_date, end_date, location, data
from nicl.record
where status = 'accepted';

create view nicl.failure as
select r.product, r.table_name, r.record_id, r.status, nullif(r.upload, '') as upload, nullif(r.line, 0) as line,
       coalesce(f.field, '') as field, f.rule, coalesce(f.value, '') as value, f.message, nullif(r.lab, '') as lab
from nicl.record r,
     jsonb_to_recordset(r.failures) as f(field text, rule text, value text, message text)
where r.status in ('rejected', 'waiting');

create view nicl.outcome as
select product, table_name, record_id, version, serial, workbook, nullif(lab, '') as lab,
       nullif(upload, '') as upload, nullif(line, 0) as line, status, data, failures, warnings
from nicl.record
where status is not null;

create view nicl.sample as
select distinct on (class, key)
       class, nullif(tag, '') as tag, max(nullif(barcode, '')) over makers as barcode,
       bool_or(shared or pooled) over makers as shared, generation, product, table_name, record_id
from nicl.claim
window makers as (partition by class, key)
order by class, key, generation, position, child;

create view nicl.sample_parent as
select distinct c.class, c.tag, p.class as parent_class, p.tag as parent_tag
from (select class, parent_classes, parent_tags,
             first_value(tag) over (partition by class, key order by generation, position, child) as tag
      from nicl.claim) c,
     unnest(c.parent_classes, c.parent_tags) as p(class, tag);
