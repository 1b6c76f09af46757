"""The families by name, and the choice of one for a model."""

from rating_engine.errors import listed
from rating_engine.models.glm import amounts, beta, counts, zero_inflated
from rating_engine.models.glm.family import Family
from rating_engine.models.observations import Observations

# Those with a shape have it at the value from which its search starts.
FAMILIES = {
    family.name: family
    for family in (
        counts.POISSON,
        counts.QUASI_POISSON,
        counts.negative_binomial(),
        zero_inflated.zero_inflated_poisson(),
        counts.BERNOULLI,
        amounts.GAMMA,
        amounts.INVERSE_GAUSSIAN,
        amounts.GAUSSIAN,
        amounts.tweedie(1.5),
        beta.beta(),
    )
}

DEFAULT_FAMILY = {
    "frequency": "poisson",
    "occurrence": "bernoulli",
    "severity": "gamma",
    "pure_premium": "tweedie",
    "damage_ratio": "beta",
}


def family_and_link(observations: Observations) -> tuple[Family, str]:
    model = observations.model
    suitable = [name for name, family in FAMILIES.items() if model.response in family.responses]
    name = model.family or DEFAULT_FAMILY[model.response]
    if name not in suitable:
        raise observations.error(
            f'cannot model {model.response} with the family "{name}". Choose {listed(suitable, 9)}.'
        )
    if model.power is not None and name != "tweedie":
        raise observations.error(
            f'has a power, which the family "{name}" does not take. Remove it, or choose "tweedie".'
        )
    family = FAMILIES[name] if model.power is None else amounts.tweedie(model.power)
    link = model.link or family.links[0]
    if link not in family.links:
        raise observations.error(
            f'cannot give the family "{name}" the link "{link}". Choose {listed(family.links)}.'
        )
    return family, link
