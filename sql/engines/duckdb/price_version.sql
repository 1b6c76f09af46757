create or replace macro {{ schema }}.{{ name | name }}(_table) as table
select version, pure_premium, premium, reason, unnest(whole_row)
from {{ priced }} as priced
