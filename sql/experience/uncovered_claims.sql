{% from "macros/checks.sql" import not_true %}
{% from "macros/rows.sql" import all_of %}
-- One row: the sound claims that no coverage chooses.
select count(*) as row_count, sum({{ rows.columns.claim_amount }}) as claim_amount
from {{ rows.source.relation }} as source
where {{ all_of(rows.rules.values() | list) }}
{% for condition in chosen %}
    and {{ not_true(condition) }}
{% endfor %}
