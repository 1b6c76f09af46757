-- One row per synthetic policy. Its current premium comes from a cruder tariff than the true one.
select
    policy_id,
    year,
    exposure,
    driver_age,
    gender,
    department,
    vehicle_age,
    make,
    body,
    vehicle_value,
    colour,
    deductible,
    bonus_class,
    round(
        0.36 * power(vehicle_value, 0.3)
        * case when driver_age < 25 then 1.2 else 1 end
        * case when vehicle_age >= 5 then 0.8 else 1 end,
        3
    ) as current_premium
from {{ risks }}
order by policy_id
