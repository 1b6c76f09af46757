-- One row per row left out of the experience.
{% for source, rows in judged.items() %}
select {{ source }} as source, reason, policy, period, exposure, claim_count, claim_amount, premium
from {{ rows }} as judged
where reason is not null
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
