-- Selects, for each place, the last listing of its group that stands before it.
select asked.n, found.start, found.position, found.row_number, found.content
from unnest($1::uuid[], $2::bigint[], $3::bigint[], $4::bigint[]) with ordinality as asked(grp, start, position, row_number, n),
lateral (
    select * from nicl.listing l
    where l.grp = asked.grp and (l.start, l.position, l.row_number) < (asked.start, asked.position, asked.row_number)
    order by l.start desc, l.position desc, l.row_number desc
    limit 1
) found
