-- One row per column and form that its values take.
{% from "files/values.sql" import is_marker, tidy with context %}
with spellings as (
{% for cell in columns %}
    select {{ loop.index0 }} as number, {{ cell }} as cell, count(*) as rows, min(rowid) as position
    from {{ table }}
    where {{ cell }} is not null
    group by {{ cell }}
    {% if not loop.last %}union all{% endif +%}
{% endfor %}
),

-- Values that differ only in digits from 1 to 9 have one form, so the first stands for them all.
shapes as (
    select
        number,
        arg_min(cell, position) as cell,
        sum(rows) as rows,
        count(*) as different,
        min(position) as position
    from spellings
    group by
        number,
        regexp_replace(cell, '[2-9]', '1', 'g')
        {% if missing is not sameas cells.MISSING %}, {{ is_marker(tidy("cell" | name)) }}{% endif +%}
),

tidied as (
    select *, {{ tidy("cell" | name) }} as value from shapes
),

sorted as (
    select
        *,
        case
            when value is null then 'empty'
            when {{ is_marker("value" | name) }} then 'marker'
            when starts_with(cell, {{ cells.EXACT }}) then 'exact'
            when not regexp_matches(value, '[0-9]') then case
                when lower(value) in ({{ (cells.TRUE + cells.FALSE) | join }}) then 'boolean'
                when regexp_full_match(value, {{ numbers.NIL }}) then 'nil'
                when regexp_full_match(value, {{ cells.TOTAL }}) then 'total'
                when regexp_full_match(value, '[A-Z]{2}') then 'letters'
                when length(value) = 1 then 'letter'
                else 'text'
            end
            when regexp_full_match(value, '0|-?[1-9][0-9]{0,17}') then 'integer'
            when regexp_full_match(value, {{ numbers.PATTERNS["."] }}) then case
                when not regexp_full_match(value, {{ numbers.PATTERNS[","] }}) then '.'
                when contains(value, '.') then '1.234'
                when contains(value, ',') then '1,234'
                else 'whole'
            end
            when regexp_full_match(value, {{ numbers.PATTERNS[","] }}) then ','
            -- Excel shows a number of 12 digits or more so, and saves what it shows.
            when regexp_full_match(value, '[0-9][.,][0-9]{3,}[eE][+]0?[1-9]{2}') then 'rounded'
            when regexp_full_match(value, {{ numbers.EXPONENT }}) then 'exponent'
            {% for form, layout in dates.LAYOUTS.items() %}
            when regexp_matches(value, {{ layout.pattern }}) then {{ form }}
            {% endfor %}
            when regexp_full_match(value, {{ cells.TOTAL }}) then 'total'
            else 'text'
        end as form
    from tidied
)

select
    number,
    form,
    sum(rows) as rows,
    sum(different) as different,
    arg_min(value, position) as example,
    bool_and(value is not distinct from cell) as is_tidy,
    bool_and(regexp_full_match(value, '-?[0-9]+(?:[.][0-9]+)?')) as is_bare,
    bool_or(value = 'NA') as has_na,
    list(distinct regexp_extract(value, {{ numbers.CURRENCY }})) as currencies
from sorted
group by number, form
order by number, min(position)
