select level, exposure, frequency, severity from rating.one_way where factor = 'driver_age';

select model, term, level, relativity from rating.rate_table where version = 1;

select make, count(*) as policies, avg(premium) as average_premium
from {{ policies }} join rating.premiums using (policy_id)
group by make order by average_premium desc;
