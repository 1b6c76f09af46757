-- A setting that this version of the server does not have is passed over.
select set_config(wanted.name, wanted.value, false)
from (
    values
{% for name, value in settings.items() %}
    ({{ name }}, {{ value }}){% if not loop.last %},{% endif +%}
{% endfor %}
) as wanted (name, value)
where current_setting(wanted.name, true) is not null
