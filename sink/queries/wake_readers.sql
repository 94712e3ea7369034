-- Marks stale the records that read a key of the log's last entry, except the batch's own
-- readers $1, which were evaluated with its changes. A key with more than $2 readers gets one
-- mark for them all. Nothing is marked that has a mark which names the causes $3.
with found as (
    select key, source
    from unnest((select keys from nicl.sample_change order by id desc limit 1)) as k(key),
        lateral (select source from nicl.sample_read where key = k.key order by source limit $2::int + 1) r
), many as (
    select key from found group by key having count(*) > $2
)
insert into nicl.stale (source, key)
select source, null::bigint
from (select source from found where key not in (select key from many) except select unnest($1::uuid[])) woken
where not exists (select from nicl.stale where source = woken.source and woken_by @> $3::int[] and due is null offset 0)
union all
select null, key from many
where not exists (select from nicl.stale where key = many.key and woken_by @> $3::int[] offset 0)
