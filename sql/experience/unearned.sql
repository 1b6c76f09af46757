{% from "macros/checks.sql" import summable %}
-- One row: the exposure and premium that were written and not earned, by cause.
select
{% for cause in ("cancelled", "future") %}
{% set years = ("_" ~ cause ~ "_years") | name %}
    sum({{ years }}) as {{ (cause ~ "_exposure") | name }},
    sum({{ summable(premium) }} * {{ years }} / _written) as {{ (cause ~ "_premium") | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
from {{ source }} as source
