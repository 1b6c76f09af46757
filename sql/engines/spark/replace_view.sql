create or replace view {{ schema }}.{{ name }} (
{% for column, text in columns.items() %}
    {{ column }}{% if text %} comment {{ text }}{% endif %}{% if not loop.last %},{% endif +%}
{% endfor %}
)
comment {{ comment }} as
{{ query }}
