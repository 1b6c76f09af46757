{% from "macros/calendar.sql" import years_between %}
{% from "macros/factors.sql" import code %}
{% from "macros/links.sql" import mean %}
{% from "macros/prices.sql" import model_failure, money, rate, referrals, times_values, total, undecided %}
{% from "macros/rows.sql" import numbered %}
{% from "macros/values.sql" import is_finite %}
{% set caps = tariff.caps %}
-- One row per policy, with every step from its levels to its price.
with coded as (
    select
{% for name in carried %}
        {{ name | name }},
{% endfor %}
{% for input in factors %}
        {{ code(input.factor, input.bound) }} as {{ input.code }},
{% endfor %}
{% for coverage in coverages %}
        {{ coverage.holds or true }} as {{ numbered("held", loop.index0) }},
{% endfor %}
        {% if end %}{{ years_between(start, end, tariff.term.end_is_covered) }}{% else %}{{ years or 1.0 }}{% endif %} as term
    from {{ relation }} as inputs
),

rated as (
    select
{% for part in models %}
{% for term in part.terms %}
        {{ rate(term) }} as {{ term.column }},
{% endfor %}
{% endfor %}
        coded.*
    from coded
),

predictors as (
    select
{% for part in models %}
        {{ part.model.intercept.coefficient }}{% for term in part.terms %} + {{ term.column }}{% endfor %} as {{ numbered("predictor", part.number) }},
{% endfor %}
        rated.*
    from rated
),

means as (
    select
{% for part in models %}
{% set model = part.model %}
        {% if model.scale != 1 %}{{ model.scale }} * {% endif %}{{ mean(model.link, numbered("predictor", part.number)) }}{% if model.shift %} + {{ model.shift }}{% endif %} as {{ numbered("mean", part.number) }},
{% endfor %}
        predictors.*
    from predictors
),

-- A prediction that is impossible, or outside the model's segment, becomes NULL.
predictions as (
    select
{% for part in models %}
{% set model, predicted = part.model, numbered("mean", part.number) %}
        case
{% if part.segment %}
            when not coalesce({{ part.segment }}, false) then null
{% endif %}
{% if model.floor is not none %}
            when {{ predicted }} < {{ model.floor }} then {{ model.floor }}
{% endif %}
            when {{ predicted }} > 0 and {{ predicted }} <= {{ model.ceiling or 1e50 }} then {{ predicted }}
        end as {{ numbered("value", part.number) }},
{% endfor %}
        means.*
    from means
),

costs as (
    select
{% for coverage in coverages %}
        case when {{ numbered("held", loop.index0) }} then
            {% if coverage.sum_insured %}case when {{ coverage.sum_insured }} > 0 and {{ coverage.sum_insured }} < 1e50 then {{ coverage.sum_insured }} end{% else %}1{% endif %}{{ times_values(coverage.models) }}
        else 0 end as {{ numbered("cost", loop.index0) }},
{% endfor %}
        predictions.*
    from predictions
),

loaded as (
    select
{% for coverage in coverages %}
{% set rules = coverage.rules %}
        ({{ numbered("cost", loop.index0) }} * {{ tariff.base_adjustment }} + {{ rules.fixed_expense | float }})
        / {{ (1 - rules.variable_expense - rules.profit) | float }} as {{ numbered("loaded", loop.index0) }},
{% endfor %}
        costs.*
    from costs
),

annual as (
    select
{% for coverage in coverages %}
{% set adjusted %}{{ numbered("loaded", loop.index0) }}{{ times_values(coverage.adjustments) }}{% endset %}
        case
            when not {{ numbered("held", loop.index0) }} then 0
{% if coverage.rules.minimum_premium %}
            when {{ adjusted }} < {{ coverage.rules.minimum_premium | float }} then {{ coverage.rules.minimum_premium | float }}
{% endif %}
            else {{ adjusted }}
        end as {{ numbered("annual", loop.index0) }},
{% endfor %}
        loaded.*
    from loaded
),

gross as (
    select
{% for coverage in coverages %}
{% set with_tax = (1 + coverage.rules.tax) | float %}
        {{ numbered("annual", loop.index0) }} * term * {{ with_tax }} as {{ numbered("gross", loop.index0) }},
{% if caps %}
        case when {{ numbered("held", loop.index0) }} then {{ coverage.rules.minimum_premium | float }} * term * {{ with_tax }} else 0 end
            as {{ numbered("least", loop.index0) }},
{% endif %}
{% endfor %}
        annual.*
    from annual
),

{% if caps %}
{% set uncapped, minimum = total("gross", coverages), total("least", coverages) %}
{% set is_capped %}{{ renewal or true }} and {{ previous }} > 0{% endset %}
-- A cap holds for the whole policy. A cut comes out of what each coverage has above its minimum.
capped as (
    select
{% for coverage in coverages %}
{% set own, own_minimum = numbered("gross", loop.index0), numbered("least", loop.index0) %}
        case
{% if caps.max_rise is not none %}
{% set most %}{{ previous }} * {{ (1 + caps.max_rise) | float }}{% endset %}
            when {{ is_capped }} and {{ uncapped }} > {{ most }} then
                {{ own_minimum }} + case when {{ most }} > {{ minimum }} then
                    ({{ own }} - {{ own_minimum }}) * ({{ most }} - {{ minimum }}) / ({{ uncapped }} - {{ minimum }})
                else 0 end
{% endif %}
{% if caps.max_fall is not none %}
{% set fewest %}{{ previous }} * {{ (1 - caps.max_fall) | float }}{% endset %}
            when {{ is_capped }} and {{ uncapped }} < {{ fewest }} and {{ uncapped }} > 0 then
                {{ own }} * {{ fewest }} / {{ uncapped }}
{% endif %}
            else {{ own }}
        end as {{ numbered("capped", loop.index0) }},
{% endfor %}
        gross.*
    from gross
),

{% endif %}
{% set amount = "capped" if caps else "gross" %}
judged as (
    select
        case
            {{ referrals(refer, true, referred) }}
{% for coverage in coverages %}
            {{ referrals(coverage.refer, numbered("held", loop.index0), referred) }}
{% endfor %}
{% if unreadable %}
            when {{ unreadable }} is not null then {{ unreadable }}
{% endif %}
            {{ undecided(refer, true) }}
{% if end or years %}
            when not coalesce(term > 0 and {{ is_finite("term" | name) }}, false) then 'the term is missing or not positive'
{% endif %}
{% if renewal %}
            when {{ renewal }} is null then 'it is not known whether the policy is a renewal'
            when {{ renewal }} and not coalesce({{ previous }} > 0, false) then 'the renewal has no premium to cap against'
{% endif %}
{% for coverage in coverages %}
{% set held = numbered("held", loop.index0) %}
{% if coverage.holds %}
            when {{ held }} is null then {{ "it is not known whether the policy holds " ~ coverage.name }}
{% endif %}
            {{ undecided(coverage.refer, held) }}
{% for part in coverage.models + coverage.adjustments %}
            when {{ held }} and {{ numbered("value", part.number) }} is null then {{ model_failure(part) }}
{% endfor %}
{% if coverage.sum_insured %}
            when {{ numbered("cost", loop.index0) }} is null then 'the sum insured is missing or not positive'
{% endif %}
{% endfor %}
            when not coalesce({{ total(amount, coverages) }} < 1e12, false) then 'the premium is impossibly large'
        end as reason,
        {{ amount | name }}.*
    from {{ amount | name }}
),

rounded as (
    select
{% for coverage in coverages %}
{% set own = numbered(amount, loop.index0) %}
{% set charged = money(own, step, tariff.decimals) %}
{% set net %}cast({{ charged }} as double) / {{ (1 + coverage.rules.tax) | float }}{% endset %}
        case when reason is null then {{ numbered("cost", loop.index0) }} end as {{ numbered("pure", loop.index0) }},
        case when reason is null then {{ charged }} end as {{ numbered("premium", loop.index0) }},
        case when reason is null then
            {% if coverage.rules.tax %}{{ charged }} - {{ money(net, tax_step, tariff.decimals) }}{% else %}0{% endif +%}
        end as {{ numbered("tax", loop.index0) }},
{% endfor %}
        judged.*
    from judged
)

select
    cast({{ version }} as integer) as version,
    {{ total("pure", coverages) }} as pure_premium,
    cast({{ total("premium", coverages) }} as decimal(18, {{ tariff.decimals }})) as premium,
    cast({{ total("tax", coverages) }} as decimal(18, {{ tariff.decimals }})) as tax,
    rounded.*
from rounded
