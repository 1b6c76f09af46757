create table {{ table }} (
{% for name, type in columns.items() %}
    {{ name | name }} {{ type }}{% if not loop.last %},{% endif +%}
{% endfor %}
)
