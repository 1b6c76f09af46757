-- What PostgreSQL's COPY wrote: every value is in quotes, and a NULL is nothing at all.
select *
from read_csv(
    {{ path }},
    columns = { {% for name, type in columns.items() %}{{ name }}: {{ type }}{% if not loop.last %}, {% endif %}{% endfor %} },
    auto_detect = false,
    header = true,
    delim = ',',
    quote = '"',
    escape = '"',
    new_line = '\n',
    allow_quoted_nulls = false
)
