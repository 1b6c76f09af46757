-- One row per model and term that `select` searched: the test of dropping the term from the chosen
-- model. A term that was not chosen is added to that model first.
select
    model,  -- The model whose terms were searched.
    term,  -- The term.
    chosen,  -- Whether the chosen model has it.
    parameters,  -- The coefficients that go with it.
    test,  -- likelihood ratio, or F where the dispersion is estimated.
    statistic,  -- The chi-square, or F.
    p_value,  -- Small where the term matters. It does not allow for the search.
    note,  -- Why there is no test, or why the term stays whatever its test says.
    "position"  -- Sorts the rows in their natural order.
from _term_tests
order by model, "position"
