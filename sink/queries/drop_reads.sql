-- Deletes the reads of the keys $1 by the records $2, pair by pair.
delete from nicl.sample_read where ctid = any(array(
    select found.ctid from unnest($1::bigint[], $2::uuid[]) as link(key, source),
        lateral (select ctid from nicl.sample_read where key = link.key and source = link.source offset 0) found
))
