{% macro compared(column) %}sum(case when "change" is not null then {{ column | name }} end){% endmacro %}
-- One row: the whole book.
select
    count(*) as policies,
    count("change") as compared,
    count(case when current_premium > 0 and proposed_premium is null then 1 end) as no_longer_priced,
    {{ compared("current_premium") }} as current_premium,
    {{ compared("proposed_premium") }} as proposed_premium,
    {{ compared("proposed_premium") }} / {{ compared("current_premium") }} - 1 as "change",
    count(case when "change" > 0 then 1 end) as rises,
    count(case when "change" < 0 then 1 end) as falls,
    max("change") as largest_rise,
    min("change") as largest_fall
from {{ changes }}
