select count(*) as different
from (select distinct {{ columns | map("name") | join }} from {{ source }} as source)
