-- One bit for each whole number in the range, which is far cheaper than a hash table.
select bit_count(bitstring_agg(cast({{ key }} as bigint), {{ first }}, {{ last }})) as ids
from {{ source }} as source
