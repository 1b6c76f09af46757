{% from "macros/checks.sql" import first_failure, summable %}
{% from "macros/rows.sql" import as_one_text %}
-- One row per policy row read. A row that is used has no reason.
select
{% if rows.is_dated %}
    _start,
    _place,
{% endif %}
    {{ first_failure(rows.rules) }} as reason,
    {{ as_one_text(rows.id | map("name") | list) }} as policy,
    cast({{ rows.columns.period }} as varchar) as period,
    {{ summable(rows.columns.exposure) }} as exposure,
    {{ summable(measures.count) }} as claim_count,
    {{ summable(measures.amount) }} as claim_amount,
    {{ summable(rows.columns.premium) }} as premium
from {{ rows.source.relation }} as source
