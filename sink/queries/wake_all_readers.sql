-- Marks stale all the records that read any of the keys $1, except the batch's own
-- readers $2, and those that have a mark which names the causes $3.
insert into nicl.stale (source)
select source
from (
    select source from unnest($1::bigint[]) as k(key), lateral (select source from nicl.sample_read where key = k.key offset 0) r
    except
    select unnest($2::uuid[])
) woken
where not exists (select from nicl.stale where source = woken.source and woken_by @> $3::int[] and due is null offset 0)
