"""Where a fit starts.

From the overall mean, a step of Fisher scoring fits an additive model: it finds that a level is c
above the average, and under the log link moves its coefficient by c where ln(1 + c) was wanted. For
a large c that overshoots, and costs several steps. So the start takes the logarithms.
"""

import numpy as np

from rating_engine.models.cells import Vector
from rating_engine.models.design import Layout
from rating_engine.models.glm import irls

# An additive fit can take a level to zero or below.
_LEAST_RELATIVITY = 0.3


def start(problem: irls.Problem, layout: Layout) -> Vector:
    """The overall mean, unless the model is of main effects under the log link."""
    null = irls.null_parameters(problem)
    if problem.power is None or problem.penalty or any(len(term) > 1 for term in layout.terms):
        return null
    here = irls.survey(problem, null, expected=True)
    if (step := irls.newton_step(problem, here)) is None:
        return null
    shares = here.information[0] / here.information[0, 0]
    for term in layout.terms.values():
        if term.levelled:
            own = np.unique(term.columns[term.columns >= 0])
            average = shares[own] @ step[own]
            # The last is the reference level.
            logs = np.log(np.maximum(1 + np.append(step[own], 0) - average, _LEAST_RELATIVITY))
            step[own] = logs[:-1] - logs[-1]
            step[0] += average + logs[-1]
        elif term.numeric and term.columns >= 0:  # on a long tail, any slope may be far too steep
            step[0] += shares[term.columns] * step[term.columns]
            step[term.columns] = 0
    return null + step
