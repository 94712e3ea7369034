-- Deletes the claims that the records $2 have under the tag keys $1, pair by pair. Each key
-- is looked up once for its claims that are not filed, and each record for those that are.
delete from nicl.claim where ctid = any(array(
    select found.ctid
    from (
        select c.* from (select distinct unnest($1::bigint[])) as k(key),
            lateral (select ctid, key, source from nicl.claim where key = k.key and kind is null offset 0) c
        union all
        select c.* from (select distinct unnest($2::uuid[])) as r(source),
            lateral (select ctid, key, source from nicl.claim where source = r.source and num_nonnulls(kind) = 1 offset 0) c
        offset 0
    ) found
    -- "is true" keeps this a look-up in a hash table, where a join might compare all pairs.
    where ((key, source) in (select * from unnest($1::bigint[], $2::uuid[]))) is true
))
