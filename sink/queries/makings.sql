-- Returns at most $2 claims for each of the tag or barcode keys $1. A claim whose
-- tag and barcode are both among the keys is found only by its tag.
select c.class, c.tag, c.barcode, c.shared, c.parent_classes, c.parent_tags,
       c.product, c.table_name, c.record_id, r.lab, c.upload, c.line, c.location
from unnest($1::bigint[]) as k(key),
    lateral (select * from nicl.whole_claim where key = k.key or barcode_key = k.key and not key = any($1) limit $2) c,
    lateral (select lab from nicl.record where key = c.source offset 0) r
order by c.generation, c.position, c.child, c.class
