-- One row per model and candidate that `select` tried. All candidates have the same rows.
select
    model,  -- The model whose terms were searched.
    step,  -- The step that first tried it. 0 is the start, and an exhaustive search has one step.
    move,  -- The terms dropped (-) and added (+), from where that step began.
    terms,  -- Its terms with their margins, separated by commas. Empty for the intercept alone.
    parameters,  -- Coefficients estimated, with the intercept.
    deviance,  -- The residual deviance.
    aic,  -- Akaike's criterion. In a family with no likelihood, deviance / dispersion + 2 parameters.
    bic,  -- Schwarz's criterion, likewise.
    criterion,  -- Which of the two the search went by.
    accepted,  -- Whether the search moved to it.
    chosen,  -- Whether the search ended on it. True for one candidate of each model.
    note,  -- Why a candidate has no criterion.
    "position"  -- Sorts the rows by step, the best first.
from _selection
order by model, "position"
