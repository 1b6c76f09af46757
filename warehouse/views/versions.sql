-- One row per published version, withdrawn or not.
select
    published.version,  -- Its number, from 1.
    published.effective,  -- The first day on which it prices new business.
    published.renewal_effective,  -- The first day on which it prices renewals.
    published.published_at,  -- When it was published, in UTC.
    published.published_by,  -- The operating-system user.
    published.note,  -- What the publisher wrote.
    published.origin,  -- fit, or the file that its rates were imported from.
    published.spec_fingerprint,  -- A digest of the spec's keys that shape a tariff.
    published.data_fingerprint,  -- A digest of the experience's totals and the models' deviances, or of the imported file.
    published.release,  -- The release of rating-engine that published it.
    published.run,  -- The job that published it.
    withdrawn.withdrawn_at,  -- When it was withdrawn, in UTC. NULL while it is live.
    withdrawn.withdrawn_by,  -- Who withdrew it.
    withdrawn.note as withdrawal_note  -- Why.
from _versions as published
left join _withdrawals as withdrawn on published.version = withdrawn.version
order by published.version
