-- One row: Duan's factor, which takes exp(fitted log) from a median to a mean.
select sum(w * exp(y - {{ predictor }})) / sum(w) as smearing
from {{ rows }} as observations
