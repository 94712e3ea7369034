-- Logs the signalled keys $1 and the keys $3 of dropped claims, and drops the entry $2 places
-- before it. The caller holds the samples' lock, so the IDs have no gaps and follow the commits.
--
-- A quiet key of $4 is signalled too if a claim under it was dropped after entry $5, or if
-- the log no longer tells. That claim may be the one that made the key quiet.
with loud as (
    select key from unnest($4::bigint[]) as quiet(key)
    where key in (select unnest(coalesce(dropped, keys)) from nicl.sample_change where id > $5)
       or exists (select from nicl.sample_change where id > $5 + $2)
), logged as (
    insert into nicl.sample_change (id, keys, dropped)
    select coalesce(max(id), 0) + 1, $1::bigint[] || array(select key from loud), coalesce($3::bigint[], '{}') from nicl.sample_change
    returning id
)
delete from nicl.sample_change where id = (select id - $2 from logged)
