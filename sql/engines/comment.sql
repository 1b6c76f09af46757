{% if column %}
comment on column {{ schema }}.{{ view | name }}.{{ column | name }} is {{ comment }}
{% else %}
comment on view {{ schema }}.{{ view | name }} is {{ comment }}
{% endif %}
