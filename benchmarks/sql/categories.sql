-- The columns that a peer needs. Text arrives as ENUM, which pandas takes as a categorical.
select
{% for name in columns %}
    {% if name in levels %}cast({{ name | name }} as enum({{ levels[name] | join }})) as {% endif %}{{ name | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
from policies
