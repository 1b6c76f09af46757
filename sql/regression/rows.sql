-- One row per observation of a regression. y is NULL where it would be the log of 0.
select
    observations.*,
{% if frequency == ["policy_claims"] %}
    policy_claims / exposure as frequency,
{% elif frequency %}
    count(*) over (partition by {{ frequency | map("name") | join }}) / exposure as frequency,
{% endif %}
    weight as w,
{% if model.transform == "log" %}
    case when total / weight + {{ model.shift }} > 0 then ln(total / weight + {{ model.shift }}) end as y
{% else %}
    total / weight as y
{% endif %}
from {{ rows }} as observations
