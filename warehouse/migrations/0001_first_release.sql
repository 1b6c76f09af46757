-- The tables behind the public views. Those with a row per policy are made by the job that fills them.

-- Jobs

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
    priced_by_fallback bigint,
    referred bigint,
    unpriced bigint,
    total_pure_premium double,
    total_premium decimal(28, 4),
    version integer,
    error varchar
);

create table _warnings (stage varchar, subject varchar, "position" integer, message varchar);

-- One row per table or view that jobs keep in Spark. Spark has no transactions, so a job writes
-- new tables and commits by changing these rows.
create table _spark_objects (
    name varchar not null,
    -- A table's name in Spark, which is new each time that it is written.
    location varchar,
    -- For a copy of one of this warehouse's views: a digest of the rows copied.
    digest varchar,
    -- A view's query over the names above, and its comments as JSON.
    definition varchar,
    comments varchar,
    -- Whether Spark's own view has caught up with this row.
    published boolean not null
);

-- Experience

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

-- Models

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
    overdispersion_statistic double,
    overdispersion_p_value double,
    zero_inflation double,
    total_loss_share double,
    beta_precision double,
    power double,
    r_squared double,
    trend_from double,
    trend_to double,
    trend_factor double,
    smearing double,
    iterations integer,
    converged boolean,
    run integer,
    fingerprint varchar,
    rates varchar,
    untrended_rates varchar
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
    expected_sign varchar,
    sign_agrees boolean,
    note varchar
);

create table _impossible_cells (
    model varchar not null,
    "position" integer,
    cell varchar,
    prediction double,
    priced_at double
);

create table _shrinkage (
    model varchar not null,
    factor varchar not null,
    strength double,
    deviance double,
    chosen boolean
);

create table _classical_levels (
    model varchar not null,
    "position" integer,
    factor varchar,
    level varchar,
    weight double,
    observed double,
    fitted double,
    relativity double,
    differential double
);

create table _classical_cells (
    model varchar not null,
    "position" integer,
    cell varchar,
    weight double,
    observed double,
    fitted double,
    claim_count double,
    credibility double,
    is_credible boolean
);

create table _bailey_iterations (
    model varchar not null,
    iteration integer,
    "position" integer,
    term varchar,
    level varchar,
    value double,
    largest_change double
);

create table _quantified_levels (
    model varchar not null,
    "position" integer,
    factor varchar,
    level varchar,
    frequency double
);

-- Diagnostics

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
    ae_ratio_lower double,
    ae_ratio_upper double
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

-- Selection. A refit leaves these rows alone.

create table _selection (
    model varchar not null,
    "position" integer,
    step integer,
    move varchar,
    terms varchar,
    parameters integer,
    deviance double,
    aic double,
    bic double,
    criterion varchar,
    accepted boolean,
    chosen boolean,
    note varchar
);

create table _term_tests (
    model varchar not null,
    "position" integer,
    term varchar,
    chosen boolean,
    parameters integer,
    test varchar,
    statistic double,
    p_value double,
    note varchar
);

create table _merged_levels (
    model varchar not null,
    "position" integer,
    factor varchar,
    level varchar,
    merged_level varchar,
    exposure double
);

create table _proposals (
    model varchar not null,
    "position" integer,
    terms varchar,
    parameters integer,
    deviance double,
    aic double,
    bic double,
    spec varchar
);

-- Comparisons

create table _comparisons (
    comparison varchar not null,
    "position" integer,
    candidate varchar,
    "rank" integer,
    rank_by varchar,
    response varchar,
    split varchar,
    observations bigint,
    cells bigint,
    weight double,
    unpriced_weight double,
    left_out_weight double,
    observed double,
    family varchar,
    mean_deviance double,
    training_deviance double,
    deviance_gap double,
    gap_std_error double,
    gini double,
    bias double,
    variance double,
    total_error double,
    converged boolean,
    run integer
);

create table _comparison_errors (
    comparison varchar not null,
    "position" integer,
    candidate varchar,
    "sample" varchar,
    period varchar,
    observations bigint,
    cells bigint,
    weight double,
    observed double,
    bias double,
    variance double,
    total_error double,
    mean_deviance double
);

create table _comparison_lift (
    comparison varchar not null,
    "position" integer,
    candidate varchar,
    bin integer,
    weight double,
    observed double,
    predicted double
);

create table _comparison_double_lift (
    comparison varchar not null,
    "position" integer,
    candidate varchar,
    winner varchar,
    bin integer,
    weight double,
    observed double,
    predicted double,
    winner_predicted double
);

create table _comparison_balance (
    comparison varchar not null,
    "position" integer,
    candidate varchar,
    factor varchar,
    level varchar,
    weight double,
    observed double,
    predicted double
);

-- Deductibles

create table _deductibles (
    name varchar,
    "position" integer,
    level varchar,
    deductible double,
    unit varchar,
    mean_amount double,
    survival double,
    expected_payment double,
    relativity double,
    fitted_relativity double,
    empirical_relativity double
);

create table _claim_size_fits (
    name varchar,
    "position" integer,
    level varchar,
    run integer,
    curve varchar,
    fit varchar,
    pooled boolean,
    claims bigint,
    capped_claims bigint,
    mean double,
    std_dev double,
    mu double,
    sigma double,
    shape double,
    "scale" double,
    log_likelihood double,
    distance double,
    recorded_share double
);

create table _claim_size_curves (
    name varchar,
    "position" integer,
    level varchar,
    "size" double,
    fitted_survival double,
    empirical_survival double,
    fitted_relativity double,
    empirical_relativity double
);

-- Bonus-malus

create table _bonus_malus_systems (
    "system" varchar,
    run integer,
    classes integer,
    entry integer,
    best_class integer,
    structure varchar,
    model varchar,
    mean_frequency double,
    effect_variance double,
    shape double
);

create table _bonus_malus_scales (
    "system" varchar,
    "position" integer,
    method varchar,
    "class" integer,
    "share" double,
    book_share double,
    premium double,
    relativity double,
    percent_of_entry double
);

create table _bonus_malus_comparison (
    "system" varchar,
    "position" integer,
    method varchar,
    weighted_error double,
    squared_error double,
    balance double,
    efficiency double,
    rsal double,
    years_to_settle integer,
    mean_premium double,
    mean_percent_of_entry double
);

create table _bonus_malus_errors (
    "system" varchar,
    "position" integer,
    method varchar,
    frequency double,
    weight double,
    mean_premium double,
    efficiency double
);

create table _bonus_malus_transitions (
    "system" varchar,
    "class" integer,
    next_class integer,
    claims varchar,
    probability double,
    probability_at_mean double
);

create table _bonus_malus_projection (
    "system" varchar,
    "year" integer,
    "class" integer,
    "share" double
);

create table _bonus_malus_drift (
    "system" varchar,
    "position" integer,
    method varchar,
    "year" integer,
    book_size double,
    mean_frequency double,
    mean_premium double
);

create table _bonus_malus_history (
    "system" varchar,
    "position" integer,
    period varchar,
    "class" integer,
    policies bigint,
    exposure double,
    claim_count double,
    "share" double,
    projected_share double,
    next_share double
);

-- Tariffs

create table _draft (
    tariff varchar not null,
    origin varchar,
    spec_fingerprint varchar,
    data_fingerprint varchar,
    objection varchar,
    template varchar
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

-- Impact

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
