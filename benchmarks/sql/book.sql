{% macro uniform(stream) %}((hash(id * 32 + {{ stream }}) >> 11)::double + 0.5) / {{ 2.0 ** 53 }}{% endmacro %}
{# One of `count` levels from 1, the first the commonest. #}
{% macro skewed(stream, count, skew) %}(1 + floor({{ count }} * power({{ uniform(stream) }}, {{ skew }})))::integer{% endmacro %}
-- A synthetic book in the shape of the French one. Every row is drawn afresh, so none is a copy.
create table policies as
with drawn as (
    select
        id,
        least(0.02 + 1.4 * {{ uniform(1) }}, 1) as Exposure,
        (18 + 36 * ({{ uniform(2) }} + power({{ uniform(3) }}, 2.5)))::integer as DrivAge,
        {{ skewed(4, 22, 1.8) }} - 1 as VehAge,
        3 + {{ skewed(5, 11, 1.7) }} as VehPower,
        {{ skewed(6, 11, 2.2) }} as brand,
        {{ skewed(7, 22, 2.0) }} as region_number,
        {{ skewed(8, 2000, 1.5) }} as district_number,
        {{ skewed(9, 8, 1.3) }} as job_number,
        {{ skewed(10, 5, 1.2) }} as garage_number,
{% for name in ("fuel", "area", "bonus", "claims", "cost", "more_cost", "worth") %}
        {{ uniform(10 + loop.index) }} as {{ (name ~ "_draw") | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
    from range(1, {{ rows + 1 }}) as numbers (id)
),

described as (
    select
        *,
        least(floor(region_number % 4 + 3 * area_draw), 5)::integer as area_number,
        (50 + greatest(0, 220 * power(bonus_draw, 3) * 18 / DrivAge - 12))::integer as BonusMalus,
        8.5 + 2.5 * worth_draw - 0.05 * VehAge as LogValue
    from drawn
),

rated as (
    select
        *,
        Exposure * exp(
            -2.9 + 12 / DrivAge - 0.015 * VehAge + 0.02 * VehPower + 0.06 * area_number
            + 0.012 * (BonusMalus - 50) + 0.1 * sin(brand) + 0.1 * cos(region_number)
            + 0.15 * sin(district_number) + 0.05 * (LogValue - 9)
        ) as mean_count
    from described
),

counted as (
    select
        *,
        -- A Poisson count by inversion, stopped at 3.
        {% if claims_only %}1{% else %}
        (claims_draw > exp(-mean_count))::integer
        + (claims_draw > exp(-mean_count) * (1 + mean_count))::integer
        + (claims_draw > exp(-mean_count) * (1 + mean_count + mean_count * mean_count / 2))::integer
        {% endif %} as ClaimNb
    from rated
)

select
    id as IDpol,
    Exposure,
    ClaimNb,
    ClaimNb * round(0.01 - 600 * ln(cost_draw * more_cost_draw) * exp(0.03 * VehPower + 0.1 * sin(brand)), 2) as Cost,
    VehPower,
    VehAge,
    DrivAge,
    BonusMalus,
    'B' || brand as VehBrand,
    case when fuel_draw < 0.3 + 0.03 * VehPower then 'Diesel' else 'Regular' end as VehGas,
    chr(65 + area_number) as Area,
{% if wide %}
    'J' || job_number as Job,
    'G' || garage_number as Garage,
    'D' || district_number as District,
    LogValue,
{% endif %}
    'R' || (10 + region_number) as Region
from counted
