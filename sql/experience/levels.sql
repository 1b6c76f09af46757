-- One row per distinct value of each categorical factor, stopping at `most` for each.
{% for value in raw %}
select
    {{ loop.index0 }} as factor,
    {% if value.kind == "date" %}
    cast(cast(value as date) as varchar) as value,
    {% else %}
    cast(value as varchar) as value,
    {% endif %}
    row_count
from (
    select value, {% if counted %}count(*){% else %}0{% endif %} as row_count
    from (select {{ value.sql }} as value from {{ source }} as source) as raw
    group by value
    limit {{ most }}
) as distinct_values
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
