{# Turn the stored premiums into the rows of their views. #}
{% from "macros/rows.sql" import all_numbered, numbered %}

{% macro by_coverage(premiums, id, coverages) -%}
(
{% for coverage in coverages %}
    select
        {{ all_numbered("id", id | length) }},
        version,
        cast({{ coverage }} as varchar) as coverage,
{% if coverages | length > 1 %}
        {{ numbered("pure", loop.index0) }} as pure_premium,
        {{ numbered("premium", loop.index0) }} as premium,
{% else %}
        pure_premium,
        premium,
{% endif %}
        {{ numbered("tax", loop.index0) }} as tax,
        reason
    from {{ premiums }}
    where coalesce({{ numbered("held", loop.index0) }}, true)
{% if not loop.last %}
    union all
{% endif %}
{% endfor %}
)
{%- endmacro %}

{# A table under the key "" gives its columns and no rows. #}
{% macro by_run(tables, id) -%}
(
{% for run, table in tables.items() %}
    select {{ run | int }} as run, {{ all_numbered("id", id | length) }}, version, pure_premium, premium, reason
    from {{ table }}
    where {{ run != "" }}
{% if not loop.last %}
    union all
{% endif %}
{% endfor %}
)
{%- endmacro %}
