-- One row: the draft's premiums in total, so that the policies stay in the database.
select
    count(*) as policies,
    count(premium) as priced,
    sum(premium) as premium
from {{ schema }}.draft_premiums
