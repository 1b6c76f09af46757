{% from "macros/rows.sql" import numbered %}
-- One row per term and slot, with its relativity to the overall mean. Term -1 is that mean.
with overall as (
    select sum(total) / sum(weight) as mean from {{ cells }}
){% for term in range(terms) %},

{{ numbered("relativities", term) }} as (
    select {{ numbered("slot", term) }} as slot, sum(total) / sum(weight * mean) as value
    from {{ cells }} as cells cross join overall
    group by {{ numbered("slot", term) }}
){% endfor %}{% if balanced is not none %},

-- What makes each level's fitted total equal its actual, given the other factors as they stand.
balanced as (
    select
        {{ numbered("slot", balanced) }} as slot,
        sum(total) / sum(weight * mean{% for term in range(terms) if term != balanced %} * {{ numbered("relativities", term) }}.value{% endfor %}) as value
    from {{ cells }} as cells cross join overall
{% for term in range(terms) if term != balanced %}
    inner join {{ numbered("relativities", term) }} on {{ numbered("relativities", term) }}.slot = {{ numbered("slot", term) }}
{% endfor %}
    group by {{ numbered("slot", balanced) }}
){% endif +%}

select -1 as term, 0 as slot, mean as value from overall
{% for term in range(terms) %}
union all
select {{ term }}, slot, value from {% if term == balanced %}balanced{% else %}{{ numbered("relativities", term) }}{% endif +%}
{% endfor %}
