{% from "macros/rows.sql" import as_one_text %}
{% set ids = book.keys | map("name") | list %}
-- One row for each of the largest rises and the largest falls.
{% for direction, sign in (("rise", 1), ("fall", -1)) %}
select {{ direction }} as direction, {{ as_one_text(ids) }} as policy, current_premium, proposed_premium, "change"
from (
    select * from {{ changes }}
    where "change" * {{ sign }} > 0
    order by "change" * {{ sign }} desc, {{ ids | join }}
    limit {{ most }}
) as movers
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
