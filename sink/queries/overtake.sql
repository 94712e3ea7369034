-- Gives each row of the keys $1 whose serial is below the one in $2 the next serial
-- after it, and marks those rows unpublished. The row must have the product and table
-- of $3 and $4, since the names that it had before a replay share its key.
with overtaken as (
    update nicl.record r set serial = heard.serial + 1
    from (
        select key, product, table_name, max(serial) as serial
        from unnest($1::uuid[], $2::bigint[], $3::text[], $4::text[]) as h(key, serial, product, table_name)
        group by 1, 2, 3
    ) heard
    where r.key = any($1) and r.key = heard.key and r.product = heard.product and r.table_name = heard.table_name
      and r.status is not null and r.serial < heard.serial
    returning r.key
)
insert into nicl.unpublished (id, leased, records)
select gen_random_uuid(), '-infinity', array_agg(key) from overtaken having count(*) > 0
