-- Tells whether a stale mark was caused by a table with one of the hashes $1, or
-- is on a record of one of the tables whose products and names are $2 and $3.
select exists (select from nicl.stale where woken_by && $1::int[])
    or exists (
        select from nicl.stale_record s, lateral (select product, table_name from nicl.record where key = s.source offset 0) r
        where (r.product, r.table_name) in (select * from unnest($2::text[], $3::text[]))
    )
