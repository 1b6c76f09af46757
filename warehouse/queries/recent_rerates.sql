-- The last 30 rerating jobs, with the change in total premium since the one before that succeeded.
select
    run,
    started_at,
    status,
    policies,
    unpriced,
    total_premium,
    case when status = 'succeeded'
        then total_premium / lag(total_premium) over (partition by status order by run) - 1
    end as "change",
    error
from rating.runs
where command = 'rerate'
order by run desc
limit 30
