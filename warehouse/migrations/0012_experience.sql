-- The steps from recorded to modelled cost, the indication, the sample and the ratio indices.
create table _cost_steps (
    "position" integer,
    coverage varchar,
    period varchar,
    recorded_cost double,
    recoveries double,
    development double,
    inflation double,
    excess double,
    modelled_cost double,
    future_recoveries double,
    development_factor double,
    inflation_factor double,
    cap double,
    costed_claims double,
    capped_claims double
);

create table _indication (
    "position" integer,
    period varchar,
    rates varchar,
    exposure double,
    unpriced_exposure double,
    charged_premium double,
    current_premium double,
    future_cost double,
    loss_ratio double,
    target_loss_ratio double,
    "change" double
);

create table _sample_design (
    measure varchar,
    population bigint,
    sample_size bigint,
    strata integer,
    confidence double,
    "precision" double,
    population_value double,
    sample_value double,
    seed bigint
);

create table _sample_strata (
    "position" integer,
    stratum varchar,
    population bigint,
    sample_size bigint,
    exposure double,
    sample_exposure double
);

create table _indices (
    "position" integer,
    name varchar,
    factor varchar,
    level varchar,
    numerator double,
    denominator double,
    value double,
    trend double
);

create table _index_trends (
    "position" integer,
    name varchar,
    factor varchar,
    levels integer,
    unit varchar,
    slope double,
    std_error double,
    statistic double,
    p_value double,
    r_squared double
);

create table _index_correlations (
    "position" integer,
    factor varchar,
    name_1 varchar,
    name_2 varchar,
    levels integer,
    spearman double,
    p_value double
);
