"""Published systems, as the keys of a spec."""

import numpy as np

from rating_engine.bonus_malus.portfolio import Portfolio
from rating_engine.bonus_malus.rules import Rules
from rating_engine.bonus_malus.structure import Structure
from rating_engine.spec.bonus_malus import BonusMalusSpec


def numbers(text):
    return [float(number) for number in text.split()]


# García Pineda, Heras and Núñez, with the weights repaired to sum to 1.
THIRTEEN = {"classes": 13, "entry": 12, "claim_free": 1, "per_claim": -2}
FREQUENCIES = [round(k / 30, 3) for k in range(1, 21)]
WEIGHTS = numbers(
    ".143 .172 .143 .114 .100 .086 .072 .057 .043 .029 .014 .007 .006 .004 .003 .003 "
    ".001 .001 .001 .001"
)
GOAL = {"balance": True, "min_ratio": 1.01, "fixed": {"12": 0.152}}
PRINTED = numbers(".418 .414 .410 .406 .402 .398 .394 .390 .386 .382 .153 .152 .083")

BELGIUM = {"classes": 23, "numbered_from": 0, "entry": 11}
BELGIUM |= {"claim_free": -1, "first_claim": 4, "per_claim": 5}


def rules(**keys):
    return Rules.of(BonusMalusSpec(**keys))


def portfolio(frequencies=FREQUENCIES, weights=WEIGHTS, **keys):
    return Portfolio(rules(**(keys or THIRTEEN)), Structure.given(frequencies, weights))


def gamma(shape, charged, weights=(1.0,)):
    return Structure.gamma(shape, np.array(charged), np.array(weights))
