-- One row per policy for which no version is in force.
select
{% for name, value in book.keys.items() %}
    {{ value }} as {{ name | name }},
{% endfor %}
    case
        when {{ start }} is null then 'the start date is missing or cannot be read'
{% if renewal %}
        when ({{ renewal }}) is null then 'it is not known whether the policy is a renewal'
{% endif %}
        else 'no version is in force on its date'
    end as reason
from {{ book.source.relation }} as source
where {{ choice }} is null
