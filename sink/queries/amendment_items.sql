-- Returns the changes that whole amendments make in the records $1, in the order of the stream.
select h.id, h.kind, h.product, h.table_name, h.person, h.lab, h.reason, h.made, h.undoes, h.undone_by, i.change
from unnest($1::uuid[]) as wanted(key),
    lateral (select * from nicl.amendment_item where record = wanted.key offset 0) i,
    lateral (select * from nicl.amendment_head where id = i.amendment offset 0) h
where h.awaited = '{}'
order by h.ordinal, i.part, i.number
