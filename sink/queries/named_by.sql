-- Returns those of the keys $1 that a record of lab $2 reads or makes.
select k.key
from unnest($1::bigint[]) as k(key),
    lateral (
        select
        from (
                select source from nicl.sample_read where key = k.key
                union all select source from nicl.claim where key = k.key
                union all select source from nicl.claim where barcode_key = k.key
            ) s,
            lateral (select from nicl.record where key = s.source and lab = $2 offset 0) r
        limit 1
    ) found
