-- Each level's raw frequency relativity beside the draft's, which allows for the other factors.
select
    rates.model,
    one_way.factor,
    one_way.level,
    one_way.exposure,
    one_way.frequency_relativity as one_way,
    rates.relativity as fitted
from rating.one_way
inner join rating.draft_rate_table as rates
    on one_way.factor = rates.term and one_way.level = rates.level
inner join rating.models on rates.model = models.model
where models.response = 'frequency'
order by rates.model, one_way."position"
