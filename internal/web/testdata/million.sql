-- Half a million cores in the crew's one upload, and half a million weighings in
-- a thousand uploads of twenty labs. One row in five is rejected or waiting.
set synchronous_commit = off;

insert into nicl.record (key, product, table_name, record_id, lab, upload, upload_key, line, status, version, serial,
    workbook, revision, digest, start_date, end_date, location, data, failures, position, sequence, received,
    fulcrum, tombstone, deleted_through, input, reads, claims, claim_digest)
select md5(r.table_name || i)::uuid, r.product, r.table_name, 'core-' || i,
    coalesce('lab ' || b.n % 20, r.lab), coalesce(b.name, r.upload), coalesce(b.key, r.upload_key), 10 + i,
    r.status, 1, r.serial, r.workbook, r.revision, r.digest, r.start_date, r.end_date, r.location, r.data, r.failures,
    100 + i, 100 + i, r.received, false, false, 0, r.input,
    array[hashint4extended(i, 0)], case when r.claims is not null then array[hashint4extended(i, 0)] end, r.claim_digest
from generate_series(0, 499999) i
join nicl.record r on r.record_id = case when i % 5 = 0 then 'ALDER_02-B' else 'ALDER_01-A' end
left join batch b on r.table_name = 'moisture_in' and b.n = i / 500;

insert into nicl.sample_read select reads[1], key from nicl.record where record_id like 'core-%';

insert into nicl.claim (key, source, class, tag, barcode, field, shared, pooled, product, table_name, record_id,
    upload, line, generation, position, child, location)
select claims[1], key, 'cores_in.coreID', record_id, '', 'coreID', false, false, product, table_name, record_id,
    upload, line, 0, position, 0, location
from nicl.record where record_id like 'core-%' and claims is not null;

truncate nicl.tally;
insert into nicl.tally
select gen_random_uuid(), product, table_name, lab, upload, status, revision, f.field, f.rule, count(*)
from nicl.record, jsonb_to_recordset(coalesce(failures, '[]') || '{"field": "", "rule": ""}') as f(field text, rule text)
group by 2, 3, 4, 5, 6, 7, 8, 9;
