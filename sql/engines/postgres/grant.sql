grant {{ privilege }}{% if column_name %} ({{ column_name | name }}){% endif %} on {{ view }}
to {% if role %}{{ role | name }}{% else %}public{% endif %}{% if is_grantable %} with grant option{% endif %}
