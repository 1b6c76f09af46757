-- One row: what the book would pay, and its expected cost over the same terms.
select sum(premium) as premium, sum(tax) as tax, sum(pure_premium * term) as cost
from {{ priced }} as priced
