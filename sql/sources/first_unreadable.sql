-- One value that is there but cannot be converted, if there is any.
select cast({{ value }} as varchar) as value
from {{ source }} as source
where {{ unreadable }}
limit 1
