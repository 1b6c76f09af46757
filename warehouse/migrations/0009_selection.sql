-- What `select` finds. A refit leaves these rows alone.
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
