-- Adds the origins of claims that are not there yet. They come in the order of their
-- IDs, so that writers don't deadlock.
insert into nicl.claim_origin (id, generation, shared, pooled, class, field, product, table_name, upload, parent_class)
select * from unnest($1::bigint[], $2::integer[], $3::boolean[], $4::boolean[],
                     $5::text[], $6::text[], $7::text[], $8::text[], $9::text[], $10::text[])
on conflict (id) do nothing
