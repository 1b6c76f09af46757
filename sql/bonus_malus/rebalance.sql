-- One row: the book's expected cost without the scale over that with it.
select sum(pure_premium * term / {{ relativity }}) / nullif(sum(pure_premium * term), 0) as ratio
from {{ priced }} as priced
