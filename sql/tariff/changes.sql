-- One row per policy. The change is NULL unless both sides have a premium to compare.
select
    {{ keep | map("name") | join }},
    current_premium,
    cast(premium as double) as proposed_premium,
    case when current_premium > 0 and current_premium < 1e15
        then (cast(premium as double) - current_premium) / current_premium
    end as "change"
from {{ priced }} as priced
