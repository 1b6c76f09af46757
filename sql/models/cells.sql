-- One row per distinct combination of levels, with its sufficient statistics.
select
{% for name, value in keys.items() %}
    {{ value }} as {{ name | name }},
{% endfor %}
{% for name, value in sums.items() %}
    sum({{ value }}) as {{ name | name }},
{% endfor %}
    count(*) as "rows",
    sum(weight) as weight,
    sum(total) as total
from {{ rows }} as observations
{% if keys %}
group by {{ keys.values() | join }}
{% else %}
having count(*) > 0
{% endif %}
