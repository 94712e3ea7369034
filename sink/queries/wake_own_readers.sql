-- Marks stale those of the batch's readers $2 that read a sample which was changed
-- after entry $1 of the log. The log keeps $3 entries. If it has dropped one that
-- came after $1, any sample may have changed, so all the readers are marked.
insert into nicl.stale (source)
(
    select source from nicl.sample_read
    where key = any(array(select unnest(keys) from nicl.sample_change where id > $1))
    union all
    select unnest($2::uuid[]) where exists (select from nicl.sample_change where id > $1 + $3)
)
intersect
select unnest($2::uuid[]) where exists (select from nicl.sample_change where id > $1)
