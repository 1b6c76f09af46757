create or replace temporary {{ kind }} {{ name | name }} as
{{ query }}
