-- One row: the indicated total over the selected one, on the experience that both can price.
select sum(pure_1 * exposure) / nullif(sum(pure_0 * exposure), 0) as ratio
from {{ priced }} as priced
