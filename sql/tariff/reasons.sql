-- One row for each of the commonest reasons for having no price.
select reason, count(*) as policies
from {{ premiums }}
where reason not like {{ referred ~ "%" }}
group by reason
order by policies desc, reason
limit {{ most }}
