-- The results of `compare`.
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
