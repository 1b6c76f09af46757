{% from "macros/links.sql" import mean %}
-- One row: the total that a regression predicts for its own rows, over their actual total.
select sum(w * ({{ rates.scale }} * {{ mean(rates.link, "predictor" | name) }} + {{ rates.shift }})) / sum(total) as ratio
from (select w, total, {{ predictor }} as predictor from {{ rows }} as observations) as fitted
