-- Marks unpublished the outcomes of the records, and of their rows, within product $1,
-- table $2 and the sequences from $3 to $4. A worker holds one mark's outcomes at
-- once, so a mark has at most 1,000 of them, and about 4 MiB. Nobody has its lease.
insert into nicl.unpublished (id, leased, records)
select gen_random_uuid(), '-infinity', array_agg(key)
from (
    select r.key, row_number() over running / 1000 as by_count,
           sum(octet_length(concat(r.data, r.failures, r.warnings))) over running / (4 << 20) as by_size
    from nicl.record r
        left join lateral (select sequence from nicl.record where key = r.parent offset 0) parent on true
    where r.status is not null and coalesce(parent.sequence, r.sequence) between $3::bigint and $4::bigint
      and ($2::text = '' or (r.table_name = $2 and r.product = $1::text))
    window running as (rows unbounded preceding)
) sized
group by by_count, by_size
