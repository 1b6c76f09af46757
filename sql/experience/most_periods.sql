-- One row: the most calendar periods that a term runs into after its first.
select coalesce(max(_later_periods), 0) as later_periods from {{ terms }} as terms
