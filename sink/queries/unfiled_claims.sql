-- Selects the claims that are not filed and have one of the keys $1 as their tag's or
-- barcode's. One that has two of them comes twice. Barcodes are looked up one by one, since
-- a plan that was made while there were none would go through them all for "= any".
select * from nicl.whole_claim where key = any($1::bigint[]) and kind is null
union all
select c.*
from unnest($1) as k(key), lateral (select * from nicl.whole_claim where barcode_key = k.key and kind is null offset 0) c
where (select true from nicl.claim where barcode_key is not null order by barcode_key limit 1)
