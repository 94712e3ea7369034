-- Selects at most $2 listings of each of the groups $1.
select asked.n, found.start, found.position, found.row_number, found.content
from unnest($1::uuid[]) with ordinality as asked(grp, n),
lateral (select * from nicl.listing l where l.grp = asked.grp limit $2) found
