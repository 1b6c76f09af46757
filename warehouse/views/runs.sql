-- One row per job that changed the warehouse. A publish, withdraw or rerate that failed is here
-- too.
select
    run,  -- The job's number, from 1.
    command,  -- The command that ran.
    status,  -- succeeded, failed, running, or interrupted if its process died.
    started_at,  -- When it started, in UTC.
    seconds,  -- How long it took.
    run_by,  -- The operating-system user.
    spec,  -- The name of the spec's file.
    as_of,  -- The date that chose the version. NULL when each policy's start date did.
    policies,  -- Policies in the book.
    priced,  -- Policies with a premium.
    priced_by_fallback,  -- Those of them with a value that a factor does not list, and that took its `unknown` or `otherwise` rate.
    referred,  -- Policies that a rule referred.
    unpriced,  -- Policies with no premium for any other reason.
    total_pure_premium,  -- The sum of their pure premiums.
    total_premium,  -- The sum of their premiums.
    version,  -- The version that was published or withdrawn.
    error  -- Why it failed.
from _runs
order by run
