drop table if exists {{ schema }}.{{ name }}
