-- Deletes the listings at some places.
delete from nicl.listing where ctid = any(array(
    select found.ctid
    from unnest($1::uuid[], $2::bigint[], $3::bigint[], $4::bigint[]) as gone(grp, start, position, row_number),
    lateral (
        select ctid from nicl.listing l
        where (l.grp, l.start, l.position, l.row_number) = (gone.grp, gone.start, gone.position, gone.row_number)
        offset 0
    ) found
))
