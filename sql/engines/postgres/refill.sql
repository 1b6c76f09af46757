-- One statement, so that the query can still read the rows that it replaces.
with replaced as (delete from {{ table }})

insert into {{ table }}
select * from (
{{ query }}
) as fresh
