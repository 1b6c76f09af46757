-- Every cell as text. Nothing is guessed, and a row of another width is an error.
select *
from read_csv(
    {{ path }},
    columns = { {% for i in range(width) %}{{ "c" ~ i }}: 'varchar', {% endfor %} },
    delim = {{ separator }}, quote = '"', escape = '"', skip = {{ skip }}, header = false,
    auto_detect = false, strict_mode = true, compression = 'none', hive_partitioning = false
)
