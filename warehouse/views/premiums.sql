-- One row per policy of the book, under its own id columns, as the latest successful rerate priced
-- it.
select
{% for name in id %}
    {{ ("id_" ~ loop.index0) | name }} as {{ name | name }},
{% endfor %}
    version,  -- The version that priced it.
    pure_premium,  -- The expected cost of one year of exposure, unrounded.
    premium,  -- The price for the policy's term, with tax, rounded.
    reason  -- Why there is no price, or NULL.
from {{ tables.premiums }}
