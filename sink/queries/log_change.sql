-- Logs the changed sample keys $1, and drops the entry $2 places before it. The
-- caller holds the samples' lock, so the IDs have no gaps and follow the commits.
with logged as (
    insert into nicl.sample_change
    select coalesce(max(id), 0) + 1, $1 from nicl.sample_change
    returning id
)
delete from nicl.sample_change where id = (select id - $2 from logged)
