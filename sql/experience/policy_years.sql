{% from "macros/earning.sql" import age_at, day %}
{% set policy = id | map("name") | join %}
{% set first = day("first_start") %}
-- One row per dated policy and year since its first start. A term stays whole, in the year in which
-- it starts, and the year's first row gives its recorded class.
with terms as (
    select policies.*, min(term_start) over (partition by {{ policy }}) as first_start
    from {{ policies }} as policies
),

years as (
    select terms.*, year({{ first }}) + {{ age_at(first, day("term_start")) }} as policy_year
    from terms
),

ordered as (
    select years.*, min(term_start) over (partition by {{ policy }}, policy_year) as year_start
    from years
)

select
    {{ policy }},
    cast(policy_year as varchar) as period,
    sum(exposure) as exposure,
    sum(claim_count) as claim_count,
    min(case when term_start = year_start then recorded end) as recorded
from ordered
group by {{ policy }}, policy_year
