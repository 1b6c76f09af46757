insert into {{ schema }}.{{ name | name }} ({{ columns | map("name") | join }}) values
{% for row in rows %}
    ({% for column in columns %}{{ row.get(column) }}{% if not loop.last %}, {% endif %}{% endfor %}){% if not loop.last %},{% endif +%}
{% endfor %}
