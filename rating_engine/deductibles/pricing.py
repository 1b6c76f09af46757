"""A coverage's deductible, as a rate table."""

import math

from rating_engine.deductibles import stage
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import number_text
from rating_engine.tariff import choices
from rating_engine.tariff.book import open_book
from rating_engine.tariff.rates import Rate, RateModel, RateTerm
from rating_engine.tariff.tariff import Tariff

_IN_FORCE = "removes the deductible and limit under which the claims were recorded"


def attach(experience: Experience, tariff: Tariff) -> tuple[Tariff, list[str]]:
    """The tariff with a deductible in each coverage that names one, and what to warn of."""
    job, spec, warnings = experience.job, experience.spec, []
    chosen = {name: c.deductible for name, c in spec.coverages.items() if c.deductible}
    if chosen and not job.warehouse.rows("_claim_size_fits", run=job.run):
        stage.build(job, experience)
    for coverage, choice in chosen.items():
        key, section = f"coverages.{coverage}.deductible", spec.deductibles[choice.table]
        name = f"{coverage}_deductible"
        open_book(job).source.bind(choice.column, f"{key}.column")
        amounts = [number_text(amount) for amount in section.deductibles]
        factor = choices.factor(spec, name, choice.column, amounts)
        by = experience.factors([section.by] if section.by else [])
        rows, fits = (
            [
                row
                for row in job.warehouse.rows(view, name=choice.table)
                if bool(row["level"]) == bool(by)
            ]
            for view in ("deductibles", "claim_size_fits")
        )
        # An amount that would pay nothing has no rate, so a policy with it has no price.
        rates = {
            (number_text(row["deductible"]), *([row["level"]] if by else [])): Rate(
                math.log(row["relativity"])
            )
            for row in rows
            if row["relativity"] > 1e-12
        }
        factors = {f.name: f for f in (factor, *by)}
        terms = [RateTerm(tuple(factors), rates)]
        # The models predict the cost as it was recorded, and the table starts from the ground up.
        undo: dict[tuple[str, ...], Rate] = {
            (fit["level"],): Rate(-math.log(fit["recorded_share"]), note=_IN_FORCE) for fit in fits
        }
        intercept = Rate(0.0)
        if any(rate.coefficient for rate in undo.values()):
            if by:
                terms.insert(0, RateTerm((by[0].name,), undo))
            else:
                (intercept,) = undo.values()
        warnings += choices.counted_twice(tariff, coverage, key, choice.column)
        is_stated = section.mean or section.net_of or section.recorded_above
        if not is_stated and choices.has_columns(experience.source, choice.column):
            warnings.append(
                f"deductibles.{choice.table} takes the claims as ground-up, though their policies "
                f'have a deductible. If they are net of it, set net_of = "{choice.column}", or it '
                "is taken off twice. If not, set net_of = 0."
            )
        model = RateModel(name, "log", intercept, factors, terms)
        tariff = choices.with_model(spec, tariff, coverage, model)
    return tariff, warnings
