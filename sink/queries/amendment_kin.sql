-- Returns the IDs $1, and those of the amendments that are tied to them by any chain of undos.
with recursive kin(id) as (
    select unnest($1::text[]) collate "C"
    union
    select tied.id from kin, lateral (
        select undoes as id from nicl.amendment_head where id = kin.id and undoes <> ''
        union all
        select id from nicl.amendment_head where undoes = kin.id and undoes <> ''
    ) tied
)
select id from kin
