{% from "macros/rows.sql" import all_numbered, grouping_sets, numbered %}
{% macro by_table(place) -%}
case
{% for table in tables %}
    when {% for i in table.factors %}{{ numbered("factor", i) }} is not null{% if not loop.last %} and {% endif %}{% endfor %} then {% if place is none %}{{ loop.index0 }}{% elif place < table.factors | length %}{{ numbered("factor", table.factors[place]) }}{% else %}0{% endif +%}
{% endfor %}
end
{%- endmacro %}
{% macro at_base(column) %}max(case when is_base then {{ column | name }} end) over (partition by table_number){% endmacro %}
{% macro interval(name, estimate, variance) -%}
{{ estimate }} * exp(-{{ z }} * sqrt({{ variance }})) as {{ (name ~ "_lower") | name }},
    {{ estimate }} * exp({{ z }} * sqrt({{ variance }})) as {{ (name ~ "_upper") | name }}
{%- endmacro %}
{% set measures = ["frequency", "severity", "pure_premium"] %}
-- One row per level, or pair of levels, of each table, from one scan that sums blocks of factors.
-- Every rate is a ratio of sums, so it is exposure-weighted. Variances are those of its logarithm.
with blocks as (
    select
        {{ all_numbered("factor", factors) }},
        count(*) as policies,
        sum(exposure) as exposure,
        sum(claim_count) as claim_count,
        sum(costed_claims) as costed_claims,
        sum(claim_amount) as claim_amount,
        sum(premium) as premium,
        count(nullif(costed_claims, 0)) as costed_rows,
        sum(claim_amount * claim_amount / nullif(costed_claims, 0)) as squares
    from {{ policies }} as policies
    group by {{ grouping_sets(blocks) }}
),

totals as (
    select
        {{ by_table(none) }} as table_number,
        {{ by_table(0) }} as code_1,
        {{ by_table(1) }} as code_2,
        cast(sum(policies) as bigint) as policies,
{% for name in ("exposure", "claim_count", "costed_claims", "claim_amount", "premium", "squares") %}
        sum({{ name | name }}) as {{ name | name }},
{% endfor %}
        cast(sum(costed_rows) as bigint) as costed_rows
    from blocks
    group by {{ grouping_sets(tables | map(attribute="factors") | list) }}
),

rates as (
    select
        *,
        claim_count / exposure as frequency,
        claim_amount / nullif(costed_claims, 0) as severity,
        claim_amount / exposure as pure_premium,
        case when claim_count > 0.01 then 1 / claim_count end as frequency_variance,
        case when costed_rows > 1 then
            greatest(squares * costed_claims / (claim_amount * claim_amount) - 1, 0) / (costed_rows - 1)
        end as severity_variance,
        row_number() over (
            partition by table_number
            order by
                case
{% for table in tables if table.base[0] is not none %}
                    when table_number = {{ tables.index(table) }} and code_1 = {{ table.base[0] }} and code_2 = {{ (table.base + [0])[1] }} then 0
{% endfor %}
                    when exposure is null then 2
                    else 1
                end,
                cast(exposure as float) desc,
                code_1,
                code_2
        ) = 1 as is_base
    from totals
    where table_number is not null
),

variances as (
    select *, severity_variance + 1 / nullif(costed_claims, 0) as pure_premium_variance
    from rates
),

relativities as (
    select
        *,
{% for name in measures %}
{% set variance = name ~ "_variance" %}
        {{ name | name }} / nullif({{ at_base(name) }}, 0) as {{ (name ~ "_relativity") | name }},
        case when is_base then 0 else {{ variance | name }} + {{ at_base(variance) }} end
            as {{ (name ~ "_relativity_variance") | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
    from variances
)

select
    table_number,
    code_1,
    code_2,
    is_base,
    policies,
    exposure,
    claim_count,
    costed_claims,
    claim_amount,
    premium,
    claim_amount / nullif(premium, 0) as loss_ratio,
{% for name in measures %}
{% set relativity = name ~ "_relativity" %}
    {{ name | name }},
    {{ relativity | name }},
    {{ interval(relativity, relativity | name, (relativity ~ "_variance") | name) }},
{% endfor %}
    {{ interval("severity", "severity" | name, "severity_variance" | name) }},
    {{ interval("pure_premium", "pure_premium" | name, "pure_premium_variance" | name) }},
    -- Byar's limits for a Poisson count, which hold down to no claims at all.
    case when claim_count > 0 then
        claim_count * power(greatest(1 - 1 / (9 * claim_count) - {{ z }} / (3 * sqrt(claim_count)), 0), 3)
        else claim_count
    end / exposure as frequency_lower,
    (claim_count + 1) * power(1 - 1 / (9 * (claim_count + 1)) + {{ z }} / (3 * sqrt(claim_count + 1)), 3)
    / exposure as frequency_upper
from relativities
order by table_number, code_1, code_2
