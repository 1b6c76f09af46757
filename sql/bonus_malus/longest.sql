-- One row: the most periods that a policy has.
select coalesce(max(steps), 1) as steps from {{ periods }} as periods
