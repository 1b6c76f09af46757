-- The diagnostics of each fitted model, and the association between factors.
create table _influence (
    model varchar not null,
    "position" integer,
    cell varchar,
    observations bigint,
    weight double,
    actual double,
    expected double,
    leverage double,
    cooks_distance double,
    deviance_residual double,
    pearson_residual double,
    standardised_residual double,
    high_leverage boolean,
    influential boolean,
    outlier boolean
);

create table _goodness_of_fit (
    model varchar not null,
    "position" integer,
    test varchar,
    statistic double,
    degrees_of_freedom bigint,
    p_value double,
    cells bigint,
    high_leverage_cells bigint,
    influential_cells bigint,
    outlier_cells bigint,
    note varchar
);

create table _envelope (
    model varchar not null,
    "position" integer,
    normal_quantile double,
    residual double,
    lower double,
    median double,
    upper double
);

create table _refit (
    model varchar not null,
    "position" integer,
    term varchar,
    level varchar,
    estimate double,
    refit_estimate double,
    std_error double,
    p_value double,
    refit_p_value double
);

create table _actual_expected (
    model varchar not null,
    "position" integer,
    factor varchar,
    level varchar,
    lower double,
    upper double,
    in_model boolean,
    weight double,
    actual double,
    expected double,
    ratio_lower double,
    ratio_upper double
);

create table _stability (
    model varchar not null,
    "position" integer,
    term varchar,
    level varchar,
    period varchar,
    exposure double,
    coefficient double,
    std_error double,
    relativity double,
    relativity_lower double,
    relativity_upper double,
    overall_relativity double,
    p_value double
);

create table _association (factor_1 varchar, factor_2 varchar, cramers_v double);
