-- The file's rows, in its order, with each column as its own type.
{% from "files/values.sql" import converted, text with context %}
with texts as (
    select
        *,
{% for column in columns %}
        {{ text(column) }} as {{ ("t" ~ loop.index0) | name }},
{% endfor %}
    from {{ table }}
)

select
{% for column in columns %}
    cast({{ converted(column, ("t" ~ loop.index0) | name) }} as {{ column.type | safe }}) as {{ column.name | name }},
{% endfor %}
from texts
