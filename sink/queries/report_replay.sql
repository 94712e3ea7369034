-- Stores in replay $3, of product $1 and table $2, how many rows went from each status
-- to each other. It reads that table, or all if it is empty, and the rows that were reached.
with after as (
    select key, parent, product, table_name, status, digest, sequence, true as in_table
    from nicl.record
    where $2::text = '' or (table_name = $2 and product = $1::text)
    union all
    select r.*, false
    from nicl.replay_reached reached,
        lateral (select key, parent, product, table_name, status, digest, sequence from nicl.record where key = reached.key offset 0) r
    where reached.replay = $3 and (r.product, r.table_name) <> ($1, $2)
), before as (
    select key, status, digest from nicl.replay_before
    union all
    select key, status, digest from nicl.replay_reached where replay = $3 and status is not null
), paired as materialized (
    -- No full join is a nested loop, however few rows the statistics expect.
    select after.*, before.status as was, before.digest is distinct from after.digest as changed
    from after full join before on before.key = after.key
)
update nicl.replay p set report = (
    select jsonb_agg(t order by t.product, t.table, t.from, t.to, t.changed)
    from (
        select r.product, r.table_name as "table", coalesce(r.was, '') as "from", r.status as "to", r.changed, count(*) as records
        from paired r
            left join lateral (select sequence from nicl.record where r.parent is not null and key = r.parent offset 0) parent on true
        where r.status is not null
          -- Leave out what was sent after the replay began.
          and coalesce(parent.sequence, r.sequence) <= p.through
          -- Leave out the deletion of a row that had no outcome before.
          and (r.was is not null or r.status <> 'deleted')
          -- Count a changed row anywhere, and an unchanged one only within the scope.
          and (r.changed or (r.in_table and coalesce(parent.sequence, r.sequence) >= p.first and r.status <> 'deleted'))
        group by 1, 2, 3, 4, 5
    ) t
)
where id = $3
