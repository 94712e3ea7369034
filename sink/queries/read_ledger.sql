-- Reads the ledger with its entries, all at one moment. Of the entries it takes the
-- runs of those that start at or before sequence $1, and the newest message of any.
-- The two OIDs tell a database from a copy of it.
select md5(concat_ws(' ', l.id, l.tableoid, (select oid from pg_database where datname = current_database()))),
       l.taken || array(
           select n from nicl.ledger_entry e, unnest(e.taken) with ordinality as t(n, place)
           where e.taken[1] <= $1 order by e.id, t.place),
       l.estimated, l.newest, l.newest_time, coalesce(e.newest, 0), e.newest_time,
       exists (select from nicl.ledger_entry where taken[1] <= $1)
from nicl.ledger l
    left join (select newest, newest_time from nicl.ledger_entry order by newest desc limit 1) e on true
