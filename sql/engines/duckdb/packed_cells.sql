{% from "macros/rows.sql" import numbered %}
{% set loose = range(factors) | reject("in", strides) | list %}
-- As models/cells, with the levels packed into one number, which is quicker to group by.
with packed as (
    select
        {% for i, (stride, _) in strides.items() %}cast({{ numbered("factor", i) }} as bigint) * {{ stride }}{% if not loop.last %} + {% endif %}{% endfor %} as levels,
{% for i in loose %}
        {{ numbered("factor", i) }},
{% endfor %}
{% for name, value in sums.items() %}
        sum({{ value }}) as {{ name | name }},
{% endfor %}
        count(*) as "rows",
        sum(weight) as weight,
        sum(total) as total
    from {{ rows }} as observations
    group by all
)

select
{% for i, (stride, size) in strides.items() %}
    cast(levels // {{ stride }} % {{ size }} as integer) as {{ numbered("factor", i) }},
{% endfor %}
    * exclude (levels)
from packed
