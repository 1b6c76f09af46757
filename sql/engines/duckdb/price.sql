{% from "macros/calendar.sql" import in_force %}
{% set date %}cast(as_of as date){% endset %}
-- The version is chosen before the query is bound, so a table needs only that version's columns.
create or replace macro {{ schema }}.price(source, as_of := current_date, renewal := false) as table
select * from query(
    {{ 'from "' ~ name ~ '".price_v' }}
    || coalesce(
        cast({{ in_force(calendar, date, "renewal" | name) }} as varchar),
        error('No version is in force on ' || as_of)
    )
    || '(''' || replace(source, '''', '''''') || ''')'
)
