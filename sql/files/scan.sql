-- Reads every cell and keeps none.
select count(columns(*)) from ({{ query }})
