{% from "macros/premiums.sql" import by_coverage %}
-- One row per policy and coverage that it holds, from the latest successful rerate. A policy's
-- rows sum to its row in premiums.
select
{% for name in id %}
    {{ ("id_" ~ loop.index0) | name }} as {{ name | name }},
{% endfor %}
    version,  -- The version that priced it.
    coverage,  -- The coverage.
    pure_premium,  -- Its expected cost for one year of exposure, unrounded.
    premium,  -- Its price for the policy's term, with tax, rounded.
    tax,  -- The tax in that price.
    reason  -- Why the policy has no price, or NULL.
from {{ by_coverage(tables.premiums, id, coverages) }} as held
