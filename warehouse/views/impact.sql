-- One row: the latest comparison that impact made. Its sums cover the policies that have a premium
-- on both sides.
select
    proposed,  -- draft, or a version.
    baseline,  -- A version, draft, or charged for the premium in the book.
    policies,  -- Policies in the book.
    compared,  -- Policies with a premium on both sides.
    no_longer_priced,  -- Policies that have a premium now and would have none.
    current_premium,  -- The premium under the baseline.
    proposed_premium,  -- The premium under the proposed tariff.
    "change",  -- proposed_premium / current_premium - 1.
    rises,  -- Policies whose premium would rise.
    falls,  -- Policies whose premium would fall.
    largest_rise,  -- The greatest change of any policy.
    largest_fall  -- The least change of any policy.
from _impact
