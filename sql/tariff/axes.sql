-- One row per combination of places on the axes, each counted from 0.
select *
{% for name, values in axes.items() %}
{% if loop.first %}from{% else %}cross join{% endif %} (values {% for _ in values %}({{ loop.index0 }}){% if not loop.last %}, {% endif %}{% endfor %}) as {{ (name ~ "_places") | name }} ({{ name | name }})
{% endfor %}
