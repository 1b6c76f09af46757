-- A query's rows, with a cast for each column whose type another engine lacks.
select
{% for name, type in columns.items() %}
    {% if type %}cast({{ name | name }} as {{ type }}) as {% endif %}{{ name | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
from (
{{ query }}
) as source
