-- One row per term, sweep and slot.
select term, value from {{ sweeps }} where iteration > 0 order by term, iteration, slot
