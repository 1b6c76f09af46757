-- One row per warning that still holds, from the latest run of each stage.
select
    stage,  -- The stage that raised it.
    subject,  -- The model, table or part of the work that it concerns.
    message  -- What is wrong, and what to do.
from _warnings
order by stage, subject, "position"
