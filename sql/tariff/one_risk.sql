select
{% for name, value in columns.items() %}
    {{ value }} as {{ name | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
