-- Renews the lease of the oldest mark that nobody has leased within the interval $1.
update nicl.unpublished set leased = clock_timestamp()
where id = (
    select id from nicl.unpublished
    where leased < clock_timestamp() - $1::interval
    order by since limit 1 for update skip locked
)
returning id, records
