select row_number() over () as row_id, source.* from {{ source }} as source
