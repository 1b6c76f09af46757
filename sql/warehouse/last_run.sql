select
    coalesce(max(run), 0) as run,
    (select spec from {{ schema }}._runs order by run desc limit 1) as spec
from {{ schema }}._runs
