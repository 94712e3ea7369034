-- Marks stale an upload's records whose winning message is at or before sequence
-- $6. $1 and $5 hold both the name and the subject token of the table and the
-- product, since a record may be stored under either.
insert into nicl.stale (source)
select key from nicl.record
where table_name = any($1) and upload_key = $2 and lab = $3 and upload = $4 and product = any($5)
  and parent is null and sequence <= $6
  -- A Fulcrum record that came back after a delete has that status still.
  and (status is distinct from 'deleted' or fulcrum)
