create or replace view {{ schema }}.{{ view | name }} as
{{ query }}
