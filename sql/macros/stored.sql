{# For the macros that a DuckDB warehouse stores. A parameter hides any column of its name. #}
{% macro any_table() %}(select *, _table_row as _whole_row from query_table(_table) as _table_row){% endmacro %}
{% macro whole_row() %}_whole_row{% endmacro %}
