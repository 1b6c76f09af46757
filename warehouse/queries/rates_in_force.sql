-- The rates for new business today.
with in_force as (
    select version
    from rating.versions
    where withdrawn_at is null and effective <= current_date
    order by effective desc, version desc
    limit 1
)

select coverage, model, term, level, relativity
from rating.rate_table
where version = (select version from in_force)
order by "position"
