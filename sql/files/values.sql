{# From a cell's text to its value. The patterns are those of rating_engine/engines/files/. #}
{% from "macros/values.sql" import as_date %}

{# Without padding and in one Unicode form. NULL if nothing is left. #}
{% macro tidy(cell) -%}
case
    when regexp_full_match({{ cell }}, '[!-<>-~](?:[ -~]*[!-~])?') then {{ cell }}
    -- Exports write ="01000" to stop Excel from dropping the zero.
    else nullif(regexp_replace(nfc_normalize(trim({{ cell }}, {{ cells.PADDING }} || chr(0))), '^="(.*)"$', '\1'), '')
end
{%- endmacro %}

{% macro is_marker(text) -%}
{% if missing %}{{ text }} in ({{ missing | join }}){% else %}false{% endif %}
{%- endmacro %}

{# Tidy, and NULL if missing. #}
{% macro text(column) -%}
{% set tidied = column.cell if column.is_tidy else tidy(column.cell) %}
{% if column.has_markers %}
case when not {{ is_marker(tidied) }} then {{ tidied }} end
{%- else %}
{{ tidied }}
{%- endif %}
{%- endmacro %}

{# A number as the database writes it, with its zeros kept. Any other text stays as it is. #}
{% macro number(text, cell, decimal) -%}
case
    when starts_with({{ cell }}, {{ cells.EXACT }}) then {{ text }}
    when regexp_full_match({{ text }}, {{ "-?[0-9]+(?:[" ~ decimal ~ "][0-9]+)?|" ~ numbers.EXPONENT }})
        then replace({{ text }}, ',', '.')
    when regexp_full_match({{ text }}, {{ numbers.PATTERNS[decimal] }})
        then if(regexp_matches({{ text }}, {{ numbers.NEGATIVE }}), '-', '')
            || replace(regexp_replace({{ text }}, {{ "[^0-9" ~ decimal ~ "]" }}, '', 'g'), ',', '.')
    when regexp_full_match({{ text }}, {{ numbers.NIL }}) then '0'
    else {{ text }}
end
{%- endmacro %}

{% macro month_by_number(parts) -%}
{% set name %}split_part({{ parts }}, '-', 2){% endset %}
replace({{ parts }}, {{ name }}, cast(
    [{{ dates.MONTHS.values() | join }}][list_position([{{ dates.MONTHS | join }}], strip_accents(lower({{ name }})))]
    as varchar
))
{%- endmacro %}

{# A date, or NULL. #}
{% macro date(text, layouts, order) -%}
try_cast(case
    when {{ text }} is null then null
{% for layout in layouts if order in layout.orders %}
    {% set parts %}regexp_replace({{ text }}, {{ layout.pattern }}, {{ layout.orders[order] }}){% endset %}
    {% set numeric = month_by_number(parts) if layout.named_month else parts %}
    {% set last = dates.last_short_year() | string %}
    when regexp_matches({{ text }}, {{ layout.pattern }}) then
    {% if layout.short_year %}
        case when regexp_matches({{ parts }}, '^[0-9]{2}-')
            then if(left({{ parts }}, 2) <= {{ last[2:] }}, '20', '19')
        end ||
    {% endif %}
        {{ numeric }}
{% endfor %}
end as date)
{%- endmacro %}

{# The seconds since midnight that follow a date. A time zone is not applied. #}
{% macro seconds(text) -%}
{% macro part(group) %}regexp_extract({{ text }}, {{ "[T: ]" ~ dates.CLOCK }}, {{ group }}){% endmacro %}
case when contains({{ text }}, ':') then
    3600 * case lower({{ part(4) }})
        when 'a' then try_cast({{ part(1) }} as integer) % 12
        when 'p' then try_cast({{ part(1) }} as integer) % 12 + 12
        else try_cast({{ part(1) }} as integer)
    end
    + 60 * try_cast({{ part(2) }} as integer)
    + coalesce(try_cast({{ part(3) }} as double), 0)
else 0 end
{%- endmacro %}

{# A column's `value`, which is its text, as it is read. One with bad values remains text. #}
{% macro converted(column, value) -%}
{% if column.reader == "boolean" %}
lower({{ value }}) in ({{ cells.TRUE | join }})
{%- elif column.reader == "number" and not (column.is_bare and column.decimal == ".") and column.forms | list != ["integer"] %}
{{ number(value, column.cell, column.decimal) }}
{%- elif column.reader == "day number" %}
{{ as_date(value, "integer") }}
{%- elif column.reader == "date" %}
{% set day = date(value, column.layouts, column.date_order) %}
{% if column.type == "varchar" %}
coalesce(cast({{ day }} as varchar), {{ value }})
{%- elif column.has_times %}
{{ day }} + to_seconds({{ seconds(value) }})
{%- else %}
{{ day }}
{%- endif %}
{%- else %}
{{ value }}
{%- endif %}
{%- endmacro %}
