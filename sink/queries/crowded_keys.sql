-- Selects those of the keys $1 that have filed claims. The first condition spares
-- all look-ups while there are none.
select k.key
from unnest($1::bigint[]) as k(key)
where (select true from nicl.claim where num_nonnulls(kind) = 1 order by source limit 1)
  and coalesce(
      (select kind from nicl.claim where key = k.key and kind is not null order by kind limit 1),
      (select kind from nicl.claim where barcode_key = k.key and kind is not null order by kind limit 1)) is not null
