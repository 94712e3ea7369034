-- Deletes the first $1 stale marks that are due and that nobody has locked, and
-- returns their records or keys, and causes. A mark is left if the inputs before it add up
-- to $2 bytes or more. The caller may reverse the order of the marks.
with first as (
    select ctid, id, source from nicl.stale where (due is null or due < now())
    order by id asc limit $1 for update skip locked
), sized as (
    select ctid,
           coalesce(sum((select octet_length(input) from nicl.record where key = source))
               over (order by id asc rows between unbounded preceding and 1 preceding), 0) as bytes
    from first
)
delete from nicl.stale where ctid = any(array(select ctid from sized where bytes < $2))
returning source, key, woken_by
