-- The tables behind the public views. Those with a row per policy are made by the job that fills them.
create table _migrations (migration integer not null);

create table _runs (
    run integer not null,
    command varchar not null,
    status varchar not null,
    started_at timestamp not null,
    seconds double,
    run_by varchar,
    spec varchar,
    as_of date,
    policies bigint,
    priced bigint,
    referred bigint,
    unpriced bigint,
    total_pure_premium double,
    total_premium decimal(28, 4),
    version integer,
    error varchar
);

create table _warnings (stage varchar, subject varchar, "position" integer, message varchar);

create table _reconciliation (
    "position" integer,
    source varchar,
    status varchar,
    reason varchar,
    row_count bigint,
    exposure double,
    claim_count double,
    claim_amount double,
    premium double
);

create table _tables (
    "position" integer,
    coverage varchar,
    factor varchar,
    level varchar,
    lower double,
    upper double,
    factor_1 varchar,
    level_1 varchar,
    position_1 integer,
    factor_2 varchar,
    level_2 varchar,
    position_2 integer,
    is_base boolean,
    policies bigint,
    exposure double,
    claim_count double,
    costed_claims double,
    claim_amount double,
    premium double,
    loss_ratio double,
    frequency double,
    frequency_lower double,
    frequency_upper double,
    frequency_relativity double,
    frequency_relativity_lower double,
    frequency_relativity_upper double,
    severity double,
    severity_lower double,
    severity_upper double,
    severity_relativity double,
    severity_relativity_lower double,
    severity_relativity_upper double,
    pure_premium double,
    pure_premium_lower double,
    pure_premium_upper double,
    pure_premium_relativity double,
    pure_premium_relativity_lower double,
    pure_premium_relativity_upper double
);

create table _models (
    model varchar not null,
    response varchar,
    method varchar,
    family varchar,
    link varchar,
    terms varchar,
    observations bigint,
    cells bigint,
    parameters integer,
    deviance double,
    null_deviance double,
    pearson double,
    log_likelihood double,
    aic double,
    bic double,
    dispersion double,
    theta double,
    power double,
    r_squared double,
    iterations integer,
    converged boolean,
    run integer,
    fingerprint varchar,
    rates varchar
);

create table _coefficients (
    model varchar not null,
    "position" integer,
    term varchar,
    level varchar,
    estimate double,
    std_error double,
    statistic double,
    p_value double,
    note varchar
);

create table _draft (
    tariff varchar not null,
    origin varchar,
    spec_fingerprint varchar,
    data_fingerprint varchar,
    objection varchar
);

-- Version 0 is the draft.
create table _rates (
    version integer not null,
    "position" integer,
    coverage varchar,
    model varchar,
    link varchar,
    term varchar,
    level varchar,
    level_1 varchar,
    level_2 varchar,
    lower double,
    upper double,
    is_base boolean,
    is_slope boolean,
    centre double,
    coefficient double,
    std_error double,
    relativity double,
    indicated_relativity double,
    exposure double,
    note varchar
);

create table _balance (
    coverage varchar,
    exposure double,
    unpriced_exposure double,
    predicted_cost double,
    actual_cost double,
    ratio double
);

-- Rows are added to these two and never changed.
create table _versions (
    version integer primary key,
    effective date not null,
    renewal_effective date not null,
    published_at timestamp not null,
    published_by varchar,
    note varchar,
    origin varchar,
    spec_fingerprint varchar,
    data_fingerprint varchar,
    release varchar,
    run integer,
    tariff varchar not null
);

create table _withdrawals (
    version integer primary key,
    withdrawn_at timestamp not null,
    withdrawn_by varchar,
    note varchar
);

create table _kept_runs (run integer not null, pinned boolean, id_columns varchar);

create table _impact (
    proposed varchar,
    baseline varchar,
    policies bigint,
    compared bigint,
    no_longer_priced bigint,
    current_premium double,
    proposed_premium double,
    "change" double,
    rises bigint,
    falls bigint,
    largest_rise double,
    largest_fall double
);

create table _impact_groups (
    "position" integer,
    factor varchar,
    level varchar,
    lower double,
    upper double,
    policies bigint,
    current_premium double,
    proposed_premium double,
    "change" double
);

create table _impact_movers (
    direction varchar,
    policy varchar,
    current_premium double,
    proposed_premium double,
    "change" double
);
