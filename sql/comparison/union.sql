{% for part in parts %}
select * from {{ part }} as part
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
