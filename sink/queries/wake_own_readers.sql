-- Marks stale those of the batch's readers $2 that read a key which was signalled
-- after entry $1 of the log. The log keeps $3 entries. If it has dropped one that
-- came after $1, any sample may have changed, so all the readers are marked.
--
-- A key of $4, under which the batch drops claims, counts as signalled if its fellow in $5
-- was, which tells of a quiet claim. A dropped one may have stood for that.
--
-- Of a key with more than $6 readers, the rest are skipped, and the batch's own looked up.
-- Nothing is marked that has a mark which names the causes $7. If $8 is not null, the readers read no other keys.
with logged as (
    select unnest(keys) as key from nicl.sample_change where id > $1
), changed as (
    select key from logged
    union
    select key from unnest($4::bigint[], $5::bigint[]) as dropped(key, quiet) where (quiet in (select key from logged)) is true
), found as (
    select key, source
    from changed, lateral (select source from nicl.sample_read where key = changed.key order by source limit $6::int + 1) r
    where $8::bigint[] is null or key in (select unnest($8))
)
insert into nicl.stale (source)
select source
from (
    (
        select source from found
        union all
        select own.source
        from (select key from found group by key having count(*) > $6) many, unnest($2::uuid[]) as own(source),
            lateral (select from nicl.sample_read where key = many.key and source = own.source offset 0) r
        union all
        select unnest($2::uuid[]) where exists (select from nicl.sample_change where id > $1 + $3)
    )
    intersect
    select unnest($2::uuid[]) where exists (select from nicl.sample_change where id > $1)
) as woken(source)
where not exists (select from nicl.stale where source = woken.source and woken_by @> $7::int[] and due is null offset 0)
