-- One row per row left out of the experience.
{% for source, rows in judged.items() %}
select {{ source }} as source, reason, policy, period, exposure, claim_count, claim_amount, premium
from {{ rows }} as judged
{# Where the totals show none, the rows need not be read again. #}
where reason is not null and {{ rejected[source] }}
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
