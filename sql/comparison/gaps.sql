{% from "macros/rows.sql" import numbered %}
-- One row: each candidate's mean deviance less the winner's, with the error of paired differences.
select
{% for i in range(candidates) %}
{% set gap %}{{ numbered("deviance", i) }} - {{ numbered("deviance", winner) }}{% endset %}
    avg({{ gap }}) as {{ numbered("deviance_gap", i) }},
    stddev_samp({{ gap }}) / sqrt(count(*)) as {{ numbered("gap_std_error", i) }}{% if not loop.last %},{% endif +%}
{% endfor %}
from {{ rows }} as common
where "sample" = 'test'
