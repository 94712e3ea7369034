-- Returns the lab and the upload of each stored record among the keys $1.
select r.*
from unnest($1::uuid[]) as s(key),
    lateral (
        select key, lab, upload, coalesce(position, sequence), status is not distinct from 'deleted'
        from nicl.record where key = s.key offset 0
    ) r
