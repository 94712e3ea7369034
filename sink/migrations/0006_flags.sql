-- +goose Up
-- Every row of a file has the warning of an unknown column, which says nothing of the row.
create index record_warned on nicl.record (table_name, upload_key, line, key)
    where status = 'accepted' and warnings @? '$[*] ? (@.rule != "column")';
create index record_waived on nicl.record (table_name, upload_key, line, key)
    where status = 'accepted' and waived is not null;

create view nicl.warning as
select r.product, r.table_name, r.record_id, nullif(r.upload, '') as upload, nullif(r.line, 0) as line,
       coalesce(w.field, '') as field, w.rule, coalesce(w.value, '') as value, w.message, nullif(r.lab, '') as lab
from nicl.record r,
     jsonb_to_recordset(r.warnings) as w(field text, rule text, value text, message text)
where r.status = 'accepted' and r.warnings @? '$[*] ? (@.rule != "column")' and w.rule <> 'column';

create view nicl.waived as
select r.product, r.table_name, r.record_id, nullif(r.upload, '') as upload, nullif(r.line, 0) as line,
       coalesce(w.field, '') as field, w.rule, coalesce(w.value, '') as value, w.message, nullif(r.lab, '') as lab,
       w.amendment, w."by", w.at, w.reason
from nicl.record r,
     jsonb_to_recordset(r.waived) as w(field text, rule text, value text, message text, amendment text, "by" text, at timestamptz, reason text)
where r.status = 'accepted' and r.waived is not null;
