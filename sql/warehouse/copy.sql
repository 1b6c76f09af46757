insert into {{ schema }}.{{ name | name }} ({{ columns | map("name") | join }})
select {{ columns | map("name") | join }} from {{ upload }}
