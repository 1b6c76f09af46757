{% from "macros/premiums.sql" import by_run %}
-- One row per kept run and policy. Written by rerate, with --keep or rerate.keep.
select
    run,  -- The job, as in runs.
{% for name in id %}
    {{ ("id_" ~ loop.index0) | name }} as {{ name | name }},
{% endfor %}
    version,  -- The version that priced it.
    pure_premium,  -- The expected cost of one year of exposure, unrounded.
    premium,  -- The price for the policy's term, with tax, rounded.
    reason  -- Why there is no price, or NULL.
from {{ by_run(tables, id) }} as kept
