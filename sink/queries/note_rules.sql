-- Adds revision $4 to those in which the tables of $1 and $2 had the digests $3.
-- The rows are taken in order, so that workers don't deadlock.
insert into nicl.table_rules as t (product, table_name, digest, revisions)
select product, table_name, digest, array[$4::timestamptz]
from unnest($1::text[], $2::text[], $3::text[]) as noted(product, table_name, digest)
order by 1, 2
on conflict (table_name, product, digest) do update set revisions = t.revisions || excluded.revisions
where not t.revisions @> excluded.revisions
