{# The parts of tariff/price.sql. #}
{% from "macros/factors.sql" import code, label, pick %}
{% from "macros/rows.sql" import numbered %}
{% from "macros/values.sql" import as_code %}

{% macro first_unreadable(unreadable) -%}
case{% for name, condition in unreadable.items() %} when {{ condition }} then {{ name ~ " cannot be read" }}{% endfor %} end
{%- endmacro %}

{# What one term adds to the linear predictor: a lookup in its grid, times its numeric factors. #}
{% macro rate(term) -%}
{% if term.levelled %}
{% set place %}{% for part in term.levelled[1:] %}({% endfor %}{% for part in term.levelled %}{% if loop.first %}{{ part.code }}{% else %} * {{ part.factor.levels | length }} + {{ part.code }}){% endif %}{% endfor %}{% endset %}
{{ pick(term.grid, place) }}
{%- else %}
{{ term.grid[0] }}
{%- endif %}
{% for part in term.numeric %} * {% if part.factor.centre %}({{ part.code }} - {{ part.factor.centre }}){% else %}{{ part.code }}{% endif %}{% endfor %}
{%- endmacro %}

{# `strict` is the factor without its `unknown`, and only rows at that level are looked up again.
   `holders` has the numbers of the coverages that use it. #}
{% macro falls_back(input, strict, holders) -%}
case
    when reason is null and {{ input.code }} = {{ input.factor.code_of(input.factor.unknown) }}
        and ({% for number in holders %}{{ numbered("held", number) }}{% if not loop.last %} or {% endif %}{% endfor %})
    then {{ code(strict, input.bound) }} is null
    else false
end
{%- endmacro %}

{% macro times_values(models) %}{% for part in models %} * {{ numbered("value", part.number) }}{% endfor %}{% endmacro %}

{# Half away from zero. The nudge makes a tie that is exact in decimals a tie on every engine. #}
{% macro money(amount, step, decimals) -%}
cast(cast(cast(floor({{ amount }} / {{ step | float }} * {{ 1 + 1e-13 }} + 0.5e0) as bigint) as decimal(17, 0)) * {{ step }} as decimal(18, {{ decimals }}))
{%- endmacro %}

{% macro total(name, coverages) -%}
({% for _ in coverages %}{{ numbered(name, loop.index0) }}{% if not loop.last %} + {% endif %}{% endfor %})
{%- endmacro %}

{% macro referrals(rules, held, prefix) %}
{% for name, condition in rules.items() %}
when {{ held }} and {{ condition }} then {{ prefix ~ name }}
{% endfor %}
{% endmacro %}

{% macro undecided(rules, held) %}
{% for name, condition in rules.items() %}
when {{ held }} and {{ condition }} is null then {{ "a value is missing for the rule: " ~ name }}
{% endfor %}
{% endmacro %}

{# Why a model has no prediction, which is only worked out for the few rows where it has none. #}
{% macro model_failure(part) -%}
case
{% if part.segment %}
    when not coalesce({{ part.segment }}, false) then {{ "outside the rows that " ~ part.model.name ~ " was fitted on" }}
{% endif %}
{% for input in part.factors %}
    when {{ input.code }} is null and {{ input.bound.sql }} is null then {{ input.factor.name ~ " is missing" }}
    when {{ input.code }} is null then concat({{ input.factor.name ~ (' has the unknown level "' if input.factor.kind == "categorical" else ' is "') }}, {{ as_code(input.bound.raw, input.bound.kind) }}, '"')
{% endfor %}
{% for term in part.terms if none in term.grid %}
    when {{ term.column }} is null then concat({{ part.model.name ~ " has no rate for " ~ term.term.name ~ ' at "' }}{% for input in term.levelled %}, {{ label(input.factor, input.code) }}, {{ '"' if loop.last else ":" }}{% endfor %})
{% endfor %}
    when true then {{ part.model.name ~ " predicts an impossible value" }}
end
{%- endmacro %}
