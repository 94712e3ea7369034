-- Marks stale the records that read any of the sample keys $1, except the
-- batch's own readers $2, which were evaluated with its changes.
insert into nicl.stale (source)
select source from nicl.sample_read where key = any($1)
except
select unnest($2::uuid[])
