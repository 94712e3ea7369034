-- Stores in replay $1 how many rows went from each status to each other.
update nicl.replay set report = (
    select jsonb_agg(t order by t.product, t.table, t.from, t.to, t.changed)
    from (
        select r.product, r.table_name as "table", coalesce(b.status, '') as "from", r.status as "to",
               b.digest is distinct from r.digest as changed, count(*) as records
        from nicl.replay p, nicl.record r
            left join nicl.replay_before b on b.key = r.key
            left join lateral (select sequence from nicl.record where key = r.parent offset 0) parent on true
        where p.id = $1 and r.status is not null
          -- Leave out what was sent after the replay began.
          and coalesce(parent.sequence, r.sequence) <= p.through
          -- Leave out the deletion of a row that had no outcome before.
          and (b.key is not null or r.status <> 'deleted')
          -- Count a changed row anywhere, and an unchanged one only within the scope.
          and (b.digest is distinct from r.digest or (
              coalesce(parent.sequence, r.sequence) >= p.first and r.status <> 'deleted'
              and (p.table_name = '' or (r.table_name = p.table_name and r.product = p.product))))
        group by 1, 2, 3, 4, 5
    ) t
)
where id = $1
