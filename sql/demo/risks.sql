{% from "demo/random.sql" import choice, normal, uniform %}
{% from "macros/factors.sql" import band, pick %}
{% set row = "policy_id" | name %}
-- One row per synthetic policy, with the frequency and severity that the published tariff gives it.
-- The paper does not give the mix of its book, so the shares here are made up.
with draws as (
    select
        policy_id,
{% for stream in ("year", "term", "typo", "gender", "department", "vehicle_age", "make", "body", "colour", "claims", "deductible", "class") %}
        {{ uniform(seed, stream, row) }} as {{ (stream ~ "_draw") | name }},
{% endfor %}
        {{ normal(seed, "age", row) }} as age_draw,
        {{ normal(seed, "value", row) }} as value_draw
    from range(1, {{ policies + 1 }}) as numbers (policy_id)
),

chosen as (
    select
        *,
        {{ choice("year_draw", {2023: 1, 2024: 1, 2025: 1}) }} as year,
        least(ceil(term_draw * 365 * 4), 365) / 365 as exposure,
        case
            when typo_draw < 0.0001 then 3
            when typo_draw < 0.0002 then 125
            else least(18 + floor(exp(3.2 + 0.5 * age_draw) - 5), 95)::integer
        end as drawn_age,
        {{ choice("gender_draw", {"M": 62, "F": 38}) }} as gender,
        {{ choice("department_draw", {
            "Bogotá": 38, "Cundinamarca": 6, "Santander": 5, "Atlántico": 7, "Bolívar": 3,
            "Antioquia": 21, "Valle del Cauca": 13, "Risaralda": 4, "Caldas": 3,
        }) }} as department,
        floor(-1 + 18 * power(vehicle_age_draw, 1.6))::integer as vehicle_age,
        {{ choice("make_draw", {
            "Chevrolet": 310, "Renault": 150, "Toyota": 80, "Nissan": 60, "Volkswagen": 45,
            "Mazda": 120, "Hyundai": 80, "Kia": 55, "Ford": 45, "Chery": 25, "Tata": 24,
            "Porsche": 3, "Jaguar": 3,
        }) }} as make,
        {{ choice("body_draw", {"car": 66, "SUV": 18, "van": 3, "single pickup": 4, "double pickup": 9}) }} as drawn_body,
        {{ choice("colour_draw", {"white": 3, "grey": 3, "black": 2, "red": 1, "blue": 1}) }} as colour,
        {{ choice("deductible_draw", {0: 30, 0.5: 25, 1: 25, 2: 15, 4: 5}) }} as deductible,
        {{ choice("class_draw", {1: 3, 2: 4, 3: 18, 4: 14, 5: 13, 6: 10, 7: 38}) }} as bonus_class
    from draws
),

described as (
    select
        *,
        case when typo_draw < 0.0002 then drawn_age else greatest(drawn_age, 18) end as driver_age,
        -- As in the paper, no double pickup is of another make.
        case when make in ('Chery', 'Tata') and drawn_body = 'double pickup' then 'car' else drawn_body end as body,
        round(exp(4.25 - 0.07 * vehicle_age + 0.55 * value_draw + (drawn_body <> 'car')::integer * 0.4), 1) as vehicle_value
    from chosen
),

coded as (
    select
        *,
        {{ band("driver_age" | name, [25, 30, 35, 55, 65]) }} as age_code,
        7 * case
            when department = 'Antioquia' then 0
            when department in ('Valle del Cauca', 'Risaralda', 'Caldas') then 2
            else 1
        end + {{ band("vehicle_age" | name, [0, 1, 2, 3, 5, 10]) }} as region_code,
        3 * case
            when make = 'Chevrolet' then 0
            when make in ('Mazda', 'Hyundai', 'Kia', 'Ford') then 2
            when make in ('Chery', 'Tata') then 3
            else 1
        end + case body when 'car' then 0 when 'double pickup' then 2 else 1 end as make_code,
        {{ band("vehicle_value" | name, [23.1, 46.1, 161.4]) }} as value_code
    from described
)

select
    *,
    0.143
    * {{ pick([1.349, 1.178, 1.069, 1.0, 0.867, 0.721], "age_code" | name) }}
    * {{ pick([
        1.195, 1.201, 1.094, 0.986, 1.004, 0.863, 0.646,
        1.162, 1.0, 0.771, 0.718, 0.621, 0.547, 0.393,
        0.814, 0.737, 0.703, 0.580, 0.576, 0.487, 0.346,
    ], "region_code" | name) }} as frequency,
    6.649
    * {{ pick([
        1.0, 1.440, 1.652,
        1.197, 1.513, 1.754,
        1.116, 1.237, 1.066,
        0.776, 1.248, 1.282,
    ], "make_code" | name) }}
    * {{ pick([0.605, 0.901, 1.0, 1.013], "value_code" | name) }}
    * case gender when 'F' then 0.915 else 1 end as severity
from coded
