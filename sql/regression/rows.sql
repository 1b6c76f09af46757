{% set per_claimant = model.per == "claimant" %}
{% set mean %}{% if per_claimant %}total{% else %}total / weight{% endif %}{% endset %}
-- One row per observation of a regression. y is NULL where it would be the log of 0.
select
    observations.*,
{% if frequency == ["policy_claims"] %}
    policy_claims / exposure as frequency,
{% elif frequency %}
    count(*) over (partition by {{ frequency | map("name") | join }}) / exposure as frequency,
{% endif %}
    {% if per_claimant %}cast(1 as double){% else %}weight{% endif %} as w,
{% if model.transform == "log" %}
    case when {{ mean }} + {{ model.shift }} > 0 then ln({{ mean }} + {{ model.shift }}) end as y
{% else %}
    {{ mean }} as y
{% endif %}
from {{ rows }} as observations
{% if per_claimant %}
where total > 0
{% endif %}
