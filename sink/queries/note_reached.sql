-- Keeps the statuses $4 and digests $5 of the rows $3 of product $1 and table $2, if a
-- replay of another table is running and has not changed them before.
insert into nicl.replay_reached (replay, key, status, digest)
select p.id, r.key, nullif(r.status, ''), r.digest
from nicl.replay p, unnest($3::uuid[], $4::text[], $5::bigint[]) as r(key, status, digest)
where p.phase <> 'done' and p.table_name <> '' and (p.product, p.table_name) <> ($1::text, $2::text)
on conflict do nothing
