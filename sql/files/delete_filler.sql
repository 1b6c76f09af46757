-- Empty rows, and the header again where pages or files were joined.
{% from "files/values.sql" import tidy with context %}
delete from {{ table }}
where case
    -- Most rows are known to be data by their first character.
    when ascii(c0) between 33 and 126 and ascii(c0) <> ascii({{ header[0] }}) then false
    else (
        {% for i in range(width) %}
        {% if i %}and {% endif %}{{ tidy(("c" ~ i) | name) }} is null
        {% endfor %}
    ) or (
        {{ header | length > 1 }}
        {% for heading in header %}
        and coalesce({{ tidy(("c" ~ loop.index0) | name) }}, '') = {{ heading }}
        {% endfor %}
    )
end
