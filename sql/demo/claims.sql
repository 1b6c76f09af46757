{% from "demo/random.sql" import normal, uniform %}
{% set dispersion = 0.988 %}
{% set d = 1 / dispersion - 1 / 3 %}
{% set attempt %}policy_id || ':' || claim || ':' || attempt{% endset %}
-- One row per synthetic claim. Counts are Poisson, by inversion.
-- Costs are gamma, by Marsaglia and Tsang's method, which accepts 19 attempts in 20.
with chances as (
    select
        policy_id,
        severity,
        claims_draw,
        claim,
        sum(exp(-frequency * exposure) * power(frequency * exposure, claim - 1) / gamma(claim))
            over (partition by policy_id order by claim) as chance_of_fewer
    from {{ risks }}, range(1, 9) as claims (claim)
    where claims_draw > exp(-frequency * exposure)
),

attempts as (
    select
        policy_id,
        claim,
        attempt,
        severity,
        {{ normal(seed, "cost", attempt) }} as x,
        {{ uniform(seed, "accept", attempt) }} as u,
        power(1 + x / sqrt({{ 9 * d }}), 3) as v
    from chances, range(10) as attempts (attempt)
    where claims_draw > chance_of_fewer
)

select
    policy_id,
    greatest(round(arg_min(severity * {{ dispersion * d }} * v, attempt), 4), 0.0001) as cost
from attempts
where case when v > 0 then ln(u) < x * x / 2 + {{ d }} * (1 - v + ln(v)) end
group by policy_id, claim
order by policy_id, claim
