{% from "macros/rows.sql" import numbered %}
-- One row: what a pricing job did.
select
    count(*) as policies,
    count(premium) as priced,
    count(case when false{% for i in range(fallbacks) %} or {{ numbered("fallback", i) }}{% endfor %} then 1 end) as priced_by_fallback,
{% for i in range(fallbacks) %}
    count(case when {{ numbered("fallback", i) }} then 1 end) as {{ numbered("fell_back", i) }},
{% endfor %}
    count(case when reason like {{ referred ~ "%" }} then 1 end) as referred,
    count(case when reason not like {{ referred ~ "%" }} then 1 end) as unpriced,
    sum(pure_premium) as total_pure_premium,
    sum(premium) as total_premium
from {{ premiums }}
