-- Returns the rejected and waiting rows of the records that read any of the keys $1.
select s.source, r.product, r.table_name, r.record_id, r.lab, r.upload, r.line, r.status, r.failures,
       case when r.parent is null then r.reads else (select reads from nicl.record where key = r.parent) end
from (
        select distinct source
        from unnest($1::bigint[]) as k(key), lateral (select source from nicl.sample_read where key = k.key offset 0) found
    ) s,
    lateral (select * from nicl.record where key = s.source or parent = s.source offset 0) r
where r.status in ('rejected', 'waiting')
order by r.table_name, r.upload, r.line, r.record_id
