alter table _models add column overdispersion_statistic double;
alter table _models add column overdispersion_p_value double;
alter table _models add column zero_inflation double;
alter table _models add column total_loss_share double;
alter table _models add column beta_precision double;
alter table _models add column trend_from double;
alter table _models add column trend_to double;
alter table _models add column trend_factor double;
alter table _models add column untrended_rates varchar;

create table _impossible_cells (
    model varchar not null,
    "position" integer,
    cell varchar,
    prediction double,
    priced_at double
);
