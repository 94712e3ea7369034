-- Deletes the oldest $1 stale marks that nobody has locked, and returns their
-- records. A mark is left if the inputs before it add up to $2 bytes or more.
with oldest as (
    select id, source from nicl.stale order by id limit $1 for update skip locked
), sized as (
    select id,
           coalesce(sum((select octet_length(input) from nicl.record where key = source))
               over (order by id rows between unbounded preceding and 1 preceding), 0) as bytes
    from oldest
)
delete from nicl.stale where id = any(array(select id from sized where bytes < $2))
returning source
