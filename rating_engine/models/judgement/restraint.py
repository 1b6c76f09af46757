"""A ridge penalty and an order on the parameters, inside each Newton step.

With information H, score g, penalty R and order A, the next parameters b minimise

    (b - β)' H (b - β) / 2 - g' (b - β) + b' R b / 2     subject to  A b ≥ 0.

The levels of one factor share no cell, so their block of H is diagonal and is eliminated first.
That leaves a small S = L L' and a free optimum b*. By duality b = b* + S⁻¹ A' λ, where λ ≥ 0
minimises |L⁻¹ A' λ + L' b*|, which is non-negative least squares. The constraints are linear, so
any shorter step from a feasible point is feasible too.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from rating_engine.models.cells import Vector

# Far above the rounding of a step, and far below a difference that a rate table could show.
TIED = 1e-9


@dataclass(frozen=True)
class Restraint:
    # The diagonal of R.
    ridge: Vector
    # The rows of A.
    order: Vector
    # How many of the last columns are the levels of one factor. The order does not involve them.
    diagonal: int = 0

    def cost(self, parameters: Vector) -> float:
        return float(self.ridge @ parameters**2 / 2)

    def step(self, information: Vector, score: Vector, parameters: Vector) -> Vector:
        """Raises LinAlgError unless the penalised information is positive definite."""
        head = len(parameters) - self.diagonal
        score = score - self.ridge * parameters
        reduced, through, own = self._eliminate(information)
        lower = linalg.cholesky(reduced, lower=True)
        step = linalg.cho_solve((lower, True), score[:head] - through @ score[head:])
        order, free = self.order[:, :head], parameters[:head] + step
        if np.any(order @ free < 0):
            from scipy.optimize import nnls

            normals = linalg.solve_triangular(lower, order.T, lower=True)
            normals /= np.maximum(np.linalg.norm(normals, axis=0), 1e-300)
            pressure, _ = nnls(normals, -lower.T @ free, maxiter=100 * len(order))
            step += linalg.solve_triangular(lower.T, normals @ pressure)
        return np.concatenate([step, score[head:] / own - through.T @ step])

    def inverse(self, information: Vector, parameters: Vector) -> tuple[Vector, float]:
        """V = (H + R)⁻¹ with the binding constraints held, and the trace of V H."""
        penalised = information + np.diag(self.ridge)
        if not (np.isfinite(penalised).all() and np.diag(penalised).min() > 0):
            raise np.linalg.LinAlgError
        scale = 1 / np.sqrt(np.diag(penalised))
        inverse = np.linalg.inv(penalised * scale * scale[:, None])
        if len(binding := self.order[self.order @ parameters < TIED]):
            normals = linalg.orth((binding * scale).T, rcond=1e-9)
            pull = inverse @ normals
            inverse -= pull @ np.linalg.solve(normals.T @ pull, pull.T)
        inverse *= scale * scale[:, None]
        return np.asarray(inverse, dtype=float), round(float(np.sum(inverse * information)), 6)

    def _eliminate(self, information: Vector) -> tuple[Vector, Vector, Vector]:
        """S, the cross block over the diagonal one, and that diagonal."""
        head = len(information) - self.diagonal
        own = np.diag(information)[head:] + self.ridge[head:]
        if not np.all(own > 0):
            raise np.linalg.LinAlgError
        cross = information[:head, head:]
        through = cross / own
        reduced = information[:head, :head] + np.diag(self.ridge[:head]) - through @ cross.T
        return reduced, through, own
