create table _shrinkage (
    model varchar not null,
    factor varchar not null,
    strength double,
    deviance double,
    chosen boolean
);
