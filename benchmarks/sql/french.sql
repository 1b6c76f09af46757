create table policies as
select * replace (least(Exposure, 1) as Exposure, least(ClaimNb, 4) as ClaimNb)
from read_parquet({{ path }})
