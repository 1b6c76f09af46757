{% from "macros/rows.sql" import all_numbered %}
-- One row per observation that the model prices, with what it expects of it.
select
    {{ all_numbered("factor", factors) }},
    weight,
    total as actual,
    weight * value_0 as expected,
    case when total > 0 then 1 else 0 end as claimants,
    total * total as actual_squares,
    total * weight * value_0 as products,
    weight * value_0 * weight * value_0 as expected_squares
from {{ priced }} as priced
where value_0 is not null
