-- One row per dated policy row and outcome. A rule that reads calendar_period can give a row two
-- outcomes. It is then counted once, as used if any of it is.
select
    reason,
    min(policy) as policy,
    min(period) as period,
{% for measure in ("exposure", "claim_count", "claim_amount", "premium") %}
    sum({{ measure | name }}) as {{ measure | name }},
{% endfor %}
    row_number() over (partition by _start, _place order by reason nulls first) = 1 as is_counted
from {{ pieces }} as pieces
group by _start, _place, reason
