-- One row per bonus-malus system, policy and period, with the class that its claims lead to.
-- Written by bonus-malus and run.
select
{% for name in id %}
    {{ ("key_" ~ loop.index0) | name }} as {{ name | name }},
{% endfor %}
    "system",  -- The system.
    period,  -- The period.
    is_latest,  -- Whether this is the policy's last period, so that next_class is its class at renewal.
    "class",  -- Its class during the period: as recorded, or else replayed.
    claim_count,  -- Its claims in the period.
    next_class,  -- Its class after them.
    reason  -- Why next_class is NULL, if it is.
from {{ tables.classes }}
