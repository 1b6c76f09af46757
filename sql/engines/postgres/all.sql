select * from {{ name }}
