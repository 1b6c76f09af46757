-- Why some policies have no premium.
select reason, count(*) as policies
from rating.premiums
where premium is null
group by reason
order by policies desc
