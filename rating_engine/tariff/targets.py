"""Solves the base rate so that the book meets a total or a loss ratio, after caps and minimums."""

import math
from dataclasses import replace
from functools import cache

from rating_engine.job import Job
from rating_engine.spec import Spec
from rating_engine.tariff.book import open_book
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.tariff import Tariff

_WIDEST = math.log(1e6)


def declared(spec: Spec) -> list[str]:
    """The key that sets the spec's target, if it has one."""
    keys = ("target_total", "target_loss_ratio")
    return [f"pricing.{key}" for key in keys if getattr(spec.pricing, key)]


def solve(job: Job, tariff: Tariff) -> Tariff:
    """The tariff with the `base_adjustment` that meets the spec's target, if it has one."""
    from scipy.optimize import brentq

    total, loss_ratio = job.spec.pricing.target_total, job.spec.pricing.target_loss_ratio
    if not tariff.coverages or not (total or loss_ratio):
        return tariff
    job.step("Solving the base rate")
    source = open_book(job).source
    (key,) = declared(job.spec)

    @cache
    def gap(log_adjustment: float) -> float:
        """The premium over what the target asks, as a logarithm. It rises with the base."""
        trial = replace(tariff, base_adjustment=math.exp(log_adjustment))
        row = job.engine.row("tariff/income", priced=Pricer(trial, source).price({}))
        if not row["cost"]:
            raise job.spec.error(f"{key} cannot be met: no policy of the book has a price.")
        income = row["premium"] if total else row["premium"] - row["tax"]
        return math.log(max(float(income), 1e-9) / (total or row["cost"] / loss_ratio))

    # Fixed expenses, minimums and caps make the premium move less than the base, so reach further.
    near, far = 0.0, math.copysign(min(max(1.5 * abs(gap(0.0)), 1e-6), _WIDEST), -gap(0.0))
    while gap(near) * gap(far) > 0:
        if abs(far) >= _WIDEST:
            raise job.spec.error(
                f"{key} cannot be met: caps, minimum premiums and fixed expenses keep the premium "
                f"{math.exp(gap(far)) - 1:+.1%} from it at any base rate. Relax them or the target."
            )
        near, far = far, math.copysign(min(3 * abs(far), _WIDEST), far)
    root = brentq(gap, near, far, xtol=1e-9)
    return replace(tariff, base_adjustment=float(f"{math.exp(root):.10g}"))
