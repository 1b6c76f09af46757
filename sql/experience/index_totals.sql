{% from "macros/checks.sql" import summable %}
{% from "macros/rows.sql" import all_numbered, numbered %}
-- One row per level of each factor, and per period: both sums of each index, from one scan.
-- A row that lacks either side of an index is left out of both.
with sides as (
    select
{% for i in range(factors) %}
        policies.{{ numbered("factor", i) }},
{% endfor %}
{% for column in columns %}
{% set side = numbered("side", loop.index0) %}
{% if loop.index0 in of_claims %}
        coalesce(claims.{{ side }}, 0) as {{ side }},
{% elif column %}
        {{ summable("policies.%s" | safe % (column | name)) }} as {{ side }},
{% else %}
        cast(1 as double) as {{ side }},
{% endif %}
{% endfor %}
        policies.period
    from {{ policies }} as policies
{% if of_claims %}
    left join (
        select
            {{ all_numbered("key", keys) }}
{% for i in of_claims %}
            , sum({{ summable(numbered("side", i)) }}) as {{ numbered("side", i) }}
{% endfor %}
        from {{ claims }} as claims
        group by {{ all_numbered("key", keys) }}
    ) as claims on {% for i in range(keys) %}policies.{{ numbered("index_key", i) }} = claims.{{ numbered("key", i) }}{% if not loop.last %} and {% endif %}{% endfor +%}
{% endif %}
)

select
{% for i in range(factors) %}
    {{ numbered("factor", i) }},
{% endfor %}
{% for i in range(columns | length) %}
    sum(case when {{ numbered("side", i + 1 - 2 * (i % 2)) }} is not null then {{ numbered("side", i) }} end) as {{ numbered("side", i) }},
{% endfor %}
    period
from sides
group by grouping sets ({% for i in range(factors) %}({{ numbered("factor", i) }}), {% endfor %}(period))
