-- Bonus-malus systems, their scales, and how a book moves through them.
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
