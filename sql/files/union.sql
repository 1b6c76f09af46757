-- The rows of several files, in the files' order, with their columns matched by name.
{% for part in parts %}
select
{% for name in names %}
    {% if name in part.positions %}{{ ("c" ~ part.positions[name]) | name }}{% else %}cast(null as varchar){% endif %} as {{ ("c" ~ loop.index0) | name }},
{% endfor %}
from {{ part.table }}
{% if not loop.last %}union all{% endif +%}
{% endfor %}
