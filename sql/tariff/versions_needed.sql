-- One row per version that prices some policy, and NULL if some policy has none.
select distinct {{ choice }} as version from {{ source }} as source
