-- Returns the outcomes, without values, of at most $3 records that read any of
-- the keys $1. They are those of lab $2, unless that is null.
select lab, product, table_name, record_id, version, serial, workbook, upload, line,
       coalesce(status, ''), null::jsonb, failures, warnings, corrected, waived
from (
    select distinct on (r.key) r.*
    from unnest($1::bigint[]) as k(key),
        lateral (
            select r.*
            from nicl.sample_read s,
                lateral (select * from nicl.record where key = s.source and ($2::text is null or lab = $2) offset 0) r
            where s.key = k.key limit $3
        ) r
) found
order by coalesce(position, sequence) limit $3
