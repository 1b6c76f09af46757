-- Tables of deductibles, and the claim-size curves behind them.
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
