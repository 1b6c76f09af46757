-- Each policy's row for its latest period. Rows that tie are kept, and found to repeat.
select {{ source.columns | map("name") | join }}
from (
    select
        source.*,
        rank() over (
            partition by {{ id | map("name") | join }} order by {{ period.sql }} desc nulls last
        ) as _recency
    from {{ source.relation }} as source
) as ranked
where _recency = 1
