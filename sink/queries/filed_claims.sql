-- Selects the filed claims that have one of the keys $1 as their tag's or barcode's.
-- One that has two of them comes twice.
select c.*
from unnest($1::bigint[]) as k(key),
    lateral (
        select * from nicl.whole_claim where key = k.key and kind is not null
        union all
        select * from nicl.whole_claim where barcode_key = k.key and kind is not null
        offset 0
    ) c
