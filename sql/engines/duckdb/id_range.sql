select min({{ key }}) as first, max({{ key }}) as last, count(*) as row_count from {{ source }} as source
