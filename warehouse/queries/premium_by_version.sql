-- What the book pays, by the version that priced it.
select version, count(*) as policies, sum(premium) as premium, avg(premium) as average_premium
from rating.premiums
where premium is not null
group by version
order by version
