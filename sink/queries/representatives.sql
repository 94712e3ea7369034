-- Selects the representatives of the filed claims under the keys $1, as if the records $2
-- had none: the first of each kind, and the first, earliest and latest of some likenesses.
-- Those are all if $3 is true, and else the pairs of kinds $4 and likenesses $5.
-- Each recursion steps through an index from one group to the next, and skips their members.
with recursive by_tag(key, kind) as (
    select key, (select kind from nicl.claim where key = k.key and kind is not null order by kind limit 1)
    from unnest($1::bigint[]) as k(key)
    union all
    select key, (select kind from nicl.claim where key = k.key and kind > k.kind order by kind limit 1)
    from by_tag k where kind is not null
), by_barcode(barcode_key, key, kind) as (
    select k.barcode_key, next.* from unnest($1::bigint[]) as k(barcode_key),
        lateral (select key, kind from nicl.claim where barcode_key = k.barcode_key and kind is not null order by kind limit 1) next
    union all
    select k.barcode_key, next.* from by_barcode k,
        lateral (select key, kind from nicl.claim where barcode_key = k.barcode_key and kind > k.kind order by kind limit 1) next
), kinds as (
    select key, kind from by_tag where kind is not null union select key, kind from by_barcode
), every_likeness(kind, likeness) as (
    select kind, (select likeness from nicl.claim where kind = k.kind and likeness is not null order by likeness limit 1)
    from kinds k where $3::boolean
    union all
    select kind, (select likeness from nicl.claim where kind = k.kind and likeness > k.likeness order by likeness limit 1)
    from every_likeness k where likeness is not null
), likenesses as (
    select * from every_likeness union all select * from unnest($4::bigint[], $5::bigint[])
), others as not materialized (
    select ctid, key, kind, likeness, start_date, end_date, position, coalesce(child, 0) as child
    from nicl.claim where likeness is not null and source not in (select unnest($2::uuid[]))
), found(place) as (
    select first.ctid from kinds k, lateral (
        select ctid from others where key = k.key and kind = k.kind order by position, child fetch first row with ties
    ) first
    union
    select first.ctid from likenesses k, lateral (
        (select ctid from others where kind = k.kind and likeness = k.likeness
         order by position, child fetch first row with ties)
        union all
        (select ctid from others where kind = k.kind and likeness = k.likeness
         order by start_date, position, child fetch first row with ties)
        union all
        (select ctid from others where kind = k.kind and likeness = k.likeness
         order by end_date desc nulls last, position, child fetch first row with ties)
    ) first
)
select c.* from found, lateral (select * from nicl.whole_claim where place = found.place offset 0) c
