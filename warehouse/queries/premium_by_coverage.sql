-- Premium and tax by coverage.
select coverage, count(premium) as policies, sum(premium - tax) as net_premium, sum(tax) as tax
from rating.coverage_premiums
group by coverage
order by net_premium desc
