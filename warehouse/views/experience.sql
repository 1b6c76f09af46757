{% from "macros/factors.sql" import label %}
-- One row per policy row that passed every check, with its id and a column for each factor.
-- A dated term has a row for each period that it is split into. Written by check and run.
select
{% for name in id %}
    {{ ("id_" ~ loop.index0) | name }} as {{ name | name }},
{% endfor %}
{% for name, factor in factors %}
    {{ label(factor, ("factor_" ~ loop.index0) | name) }} as {{ name | name }},
{% endfor %}
    period,  -- Its period.
    exposure,  -- Its exposure in years.
    claim_count,  -- Its claims.
    claim_amount,  -- Their cost, after any development, inflation and cap.
    premium,  -- The premium charged, or with dates the part that is earned.
    sum_insured  -- The sum insured.
from {{ tables.experience }}
