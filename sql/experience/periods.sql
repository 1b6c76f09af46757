{% from "macros/earning.sql" import day %}
{% macro since_2000(column) %}date_diff('day', cast('2000-01-01' as date), {{ day(column) }}){% endmacro %}
-- One row per period of the experience, stopping at `most`. With dates, the mean day of its
-- exposure, in years.
select
    period,
{% if is_dated %}
    2000 + sum(exposure * ({{ since_2000("_from") }} + {{ since_2000("_to") }})) / sum(exposure) / {{ 2 * 365.25 }} as middle
{% else %}
    cast(null as double) as middle
{% endif %}
from {{ policies }} as policies
group by period
limit {{ most }}
