-- +goose Up
-- Every batch reads this table first, so none can hold another of those below and deadlock with this.
lock table nicl.sample_change;

-- What the claims of one field in one upload have in common. id is a hash of the rest.
create table nicl.claim_origin (
    id           bigint primary key,
    generation   integer not null,
    shared       boolean not null,
    pooled       boolean not null,
    class        text not null,
    field        text not null,
    product      text not null,
    table_name   text not null,
    upload       text not null,
    parent_class text                         -- of a claim with just one parent
);

-- A claim with an origin leaves null what that has, and what is empty or zero. A worker
-- of the first release can't scan those nulls, so it fails on the claim rather than misread it.
alter table nicl.claim
    alter class drop not null, alter barcode drop not null, alter field drop not null,
    alter shared drop not null, alter pooled drop not null, alter product drop not null,
    alter table_name drop not null, alter record_id drop not null, alter upload drop not null,
    alter generation drop not null, alter child drop not null, alter location drop not null,
    add column record_hash uuid,              -- a record_id of 32 hexadecimal digits
    -- The tag of a sole parent is so many characters of the claim's own, and then the rest.
    add column parent_rest text,
    add column parent_stem smallint,
    add column origin      bigint,
    -- Set on a claim that is filed. Package crowd tells what they mean.
    add column kind        bigint,
    add column likeness    bigint;

drop index nicl.claim_key, nicl.claim_barcode;
create index claim_key on nicl.claim (key, kind);
create index claim_barcode on nicl.claim (barcode_key, kind) where barcode_key is not null;

-- These hold only filed claims. Their conditions say so in ways that a query by key and kind
-- does not imply, since a plan for a small table would as soon read all of the wrong index.
-- The first entry of each group is a representative.
create index claim_kind on nicl.claim (key, kind, position, coalesce(child, 0)) where likeness is not null;
create index claim_likeness on nicl.claim (kind, likeness, position, coalesce(child, 0)) where likeness is not null;
create index claim_start on nicl.claim (kind, likeness, start_date, position, coalesce(child, 0)) where likeness is not null;
create index claim_end on nicl.claim (kind, likeness, end_date desc nulls last, position, coalesce(child, 0)) where likeness is not null;
-- This is for deletes, and is kept apart from those four likewise.
create index claim_source on nicl.claim (source) where num_nonnulls(kind) = 1;

-- Claims of either format, with every column filled in.
create view nicl.whole_claim as
select c.ctid as place, c.key, c.barcode_key, c.kind, c.origin, c.source,
       coalesce(c.class, o.class) as class, c.tag, coalesce(c.barcode, '') as barcode, coalesce(c.field, o.field) as field,
       coalesce(c.shared, o.shared) as shared, coalesce(c.pooled, o.pooled) as pooled,
       case when c.parent_stem is null then c.parent_classes else array[o.parent_class] end as parent_classes,
       case when c.parent_stem is null then c.parent_tags
            else array[left(c.tag, c.parent_stem) || coalesce(c.parent_rest, '')] end as parent_tags,
       coalesce(c.product, o.product) as product, coalesce(c.table_name, o.table_name) as table_name,
       coalesce(c.record_id, encode(uuid_send(c.record_hash), 'hex')) as record_id, coalesce(c.upload, o.upload) as upload,
       c.line, coalesce(c.generation, o.generation) as generation, c.position, coalesce(c.child, 0) as child,
       c.start_date, c.end_date, coalesce(c.location, '') as location, c.kept
from nicl.claim c
    left join lateral (select * from nicl.claim_origin where id = c.origin offset 0) o on true;

create or replace view nicl.sample as
select distinct on (class, key)
       class, nullif(tag, '') as tag, max(nullif(barcode, '')) over makers as barcode,
       bool_or(shared or pooled) over makers as shared, generation, product, table_name, record_id
from nicl.whole_claim
window makers as (partition by class, key)
order by class, key, generation, position, child;

create or replace view nicl.sample_parent as
select distinct c.class, c.tag, p.class as parent_class, p.tag as parent_tag
from (select class, parent_classes, parent_tags,
             first_value(tag) over (partition by class, key order by generation, position, child) as tag
      from nicl.whole_claim) c,
     unnest(c.parent_classes, c.parent_tags) as p(class, tag);

-- Those of its keys under which a transaction dropped claims. Null stands for them all.
alter table nicl.sample_change add column dropped bigint[];
alter table nicl.sample_change alter dropped set storage external;

-- A mark with a key, and no source, stands for all the readers of that key.
alter table nicl.stale alter source drop not null, add column key bigint;
create index stale_source on nicl.stale (source);
create index stale_key on nicl.stale (key) where key is not null;

-- The records that are marked, either way. One may come twice.
create view nicl.stale_record as
select source from nicl.stale where source is not null
union all
select source from nicl.sample_read where key = any(array(select key from nicl.stale where key is not null));

-- A worker of the first release would drop the mark of a key too, and wake nobody.
-- +goose StatementBegin
create or replace function nicl.keep_amended_mark() returns trigger language plpgsql as $$
begin
    if old.key is not null or exists (select from nicl.amendment_item where record = old.source) then
        return null;
    end if;
    return old;
end $$;
-- +goose StatementEnd
