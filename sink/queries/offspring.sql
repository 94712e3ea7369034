-- Returns the claims with a parent of class $3, among those of the first $2
-- records that read or make each of the keys $1.
select c.class, c.tag, c.barcode, c.shared, c.parent_classes, c.parent_tags,
       c.product, c.table_name, c.record_id, r.lab, c.upload, c.line, c.location
from (
        select distinct source
        from unnest($1::bigint[]) as k(key),
            lateral (
                select source from nicl.sample_read where key = k.key
                union all select source from nicl.claim where key = k.key
                union all select source from nicl.claim where barcode_key = k.key
                limit $2
            ) named
    ) s,
    lateral (select lab, claims from nicl.record where key = s.source offset 0) r,
    unnest(r.claims) as made(key),
    lateral (select * from nicl.whole_claim where key = made.key and source = s.source offset 0) c
where $3 = any(c.parent_classes)
order by c.class, c.tag, c.position
