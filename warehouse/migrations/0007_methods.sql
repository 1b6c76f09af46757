-- What the classical methods and regression keep beside their rates.
alter table _models add column smearing double;

alter table _coefficients add column expected_sign varchar;

alter table _coefficients add column sign_agrees boolean;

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
