{% from "macros/comparison.sql" import is_priced %}
{% from "macros/rows.sql" import numbered %}
-- One row: the test rows that each candidate cannot price. A row's reason is its first failure's.
select
{% for i in range(candidates) %}
{% set fails %}{{ numbered("predicted", i) }} is null{% endset %}
    count(case when {{ fails }} then 1 end) as {{ numbered("unpriced_rows", i) }},
    sum(case when {{ fails }} then weight else 0 end) as {{ numbered("unpriced_weight", i) }},
    min(case when {{ fails }}{% if i %} and {{ is_priced(i) }}{% endif %} then reason end) as {{ numbered("reason", i) }},
{% endfor %}
    count(*) as test_rows,
    count(case when not {{ is_priced(candidates) }} then 1 end) as left_out_rows,
    count(case when reason not like 'outside the rows %' then 1 end) as unexpected_rows,
    sum(weight) as test_weight,
    sum(case when {{ is_priced(candidates) }} then 0 else weight end) as left_out_weight,
    sum(case when {{ is_priced(candidates) }} then total end) as common_total
from {{ scored }} as scored
where "sample" = 'test'
