"""A coverage's bonus-malus scale, as a rate table that leaves the book's total as it was."""

import math
from dataclasses import replace

from rating_engine.bonus_malus import observed, stage
from rating_engine.engines.sql import fragment
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job
from rating_engine.tariff import choices
from rating_engine.tariff.book import open_book
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import Rate, multipliers
from rating_engine.tariff.tariff import Tariff


def attach(experience: Experience, tariff: Tariff) -> tuple[Tariff, list[str]]:
    """The tariff with a scale in each coverage that names one, and what to warn of."""
    job, spec, warnings = experience.job, experience.spec, []
    chosen = {name: c.bonus_malus for name, c in spec.coverages.items() if c.bonus_malus}
    if chosen and not job.warehouse.rows("_bonus_malus_systems", run=job.run):
        stage.design_all(job, experience)
    for coverage, choice in chosen.items():
        key, section = f"coverages.{coverage}.bonus_malus", spec.bonus_malus[choice.system]
        name, method = f"{coverage}_bonus_malus", choice.method or "bayes"
        column = str(choice.column or section.column)
        rows = job.warehouse.rows("bonus_malus_scales", system=choice.system, method=method)
        if free := [row["class"] for row in rows if not row["premium"] > 0]:
            raise spec.error(
                f"{key} takes the {method} scale, which charges nothing in class {free[0]}. Bound "
                "it with goal.max_ratio or goal.max_spread_ratio."
            )
        open_book(job).source.bind(column, f"{key}.column")
        factor = observed.class_factor(spec, choice.system, column, name)
        relativities = {str(row["class"]): row["percent_of_entry"] / 100 for row in rows}
        model = multipliers(name, replace(factor, base=str(section.entry)), relativities)
        ratio = _off_balance(job, choices.with_model(spec, tariff, coverage, model), coverage, name)
        if not ratio:
            raise spec.error(
                f"{key} cannot be rebalanced: no policy of the book has both a price and a class "
                f"from {section.numbers[0]} to {section.numbers[-1]} in {column}. Check the book."
            )
        warnings += choices.counted_twice(tariff, coverage, key, column)
        is_rated = any(tariff.models[m].terms for m in spec.coverages[coverage].models)
        if is_rated and not section.structure.model and method not in section.scales:
            warnings.append(
                f"{key} takes a scale designed without the rating factors, so it charges for them "
                f'again. Set bonus_malus.{choice.system}.structure = {{ model = "NAME" }}.'
            )
        base = Rate(math.log(ratio), note="keeps the book's total as it is without the scale")
        tariff = choices.with_model(spec, tariff, coverage, replace(model, intercept=base))
    return tariff, warnings


def _off_balance(job: Job, tariff: Tariff, coverage: str, model: str) -> float | None:
    job.step(f"Rebalancing the scale of {coverage}")
    alone = replace(tariff, coverages={coverage: tariff.coverages[coverage]})
    pricer = Pricer(alone, open_book(job).source)
    relativity = fragment("rows.numbered", "value", pricer.models[model].number)
    row = job.engine.row("bonus_malus/rebalance", priced=pricer.price({}), relativity=relativity)
    # The last digits of a parallel sum change from run to run, and a tariff must not.
    return float(f"{row['ratio']:.10g}") if row["ratio"] else None
