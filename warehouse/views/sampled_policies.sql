-- One row per row of the experience that is in the sample. Written by sample and run.
select
{% for name in id %}
    {{ ("id_" ~ loop.index0) | name }} as {{ name | name }},
{% endfor %}
    period,  -- Its period.
    exposure,  -- Its exposure in years.
    claim_count,  -- Its claims.
    claim_amount  -- Their cost.
from {{ tables.sampled }}
