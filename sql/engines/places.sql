select count(*) as "rows", min({{ place | name }}) as first_place from {{ table }} as kept
