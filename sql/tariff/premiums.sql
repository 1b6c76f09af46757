{% from "macros/rows.sql" import numbered %}
{% macro money(value) %}cast({{ value }} as decimal(18, {{ decimals }})){% endmacro %}
{% macro by_coverage(own) %}
{% for coverage in coverages %}
{% set place = own.index(coverage) if coverage in own else none %}
    {{ false if place is none else numbered("held", place) }} as {{ numbered("held", loop.index0) }},
{% if coverages | length > 1 %}
    cast({{ none if place is none else numbered("pure", place) }} as double) as {{ numbered("pure", loop.index0) }},
    {{ money(none if place is none else numbered("premium", place)) }} as {{ numbered("premium", loop.index0) }},
{% endif %}
    {{ money(none if place is none else numbered("tax", place)) }} as {{ numbered("tax", loop.index0) }},
{% endfor %}
{% endmacro %}
{% macro by_fallback(own) %}
{% for factor in fallbacks %}
    ({{ own.get(factor, [false]) | join(" or ") }}) as {{ numbered("fallback", loop.index0) }},
{% endfor %}
{% endmacro %}
-- One row per policy of the book, with columns for each coverage of any version.
-- A lone coverage's amounts are the policy's, and are not stored twice.
{% for priced, own_coverages, own_fallbacks in parts %}
select
    {{ book.keys | map("name") | join }},
    version,
    pure_premium,
    {{ money("premium" | name) }} as premium,
{{ by_coverage(own_coverages) }}
{{ by_fallback(own_fallbacks) }}
    reason
from {{ priced }} as priced
{% if unversioned or not loop.last %}
union all
{% endif %}
{% endfor %}
{% if unversioned %}
select
    {{ book.keys | map("name") | join }},
    cast(null as integer) as version,
    cast(null as double) as pure_premium,
    {{ money(none) }} as premium,
{{ by_coverage([]) }}
{{ by_fallback({}) }}
    reason
from {{ unversioned }} as unversioned
{% endif %}
