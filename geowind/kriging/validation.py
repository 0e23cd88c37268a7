"""Leave-one-out cross-validation."""

from dataclasses import dataclass, field

import numpy as np

from geowind.kriging.observations import Observations
from geowind.kriging.solver import solve
from geowind.kriging.variogram import Variogram

MOST_LOCATIONS = 1000


@dataclass(frozen=True)
class CrossValidation:
    """Observations, each beside its estimate from the others and the variance expected of the difference."""

    observed: np.ndarray = field(repr=False)
    estimated: np.ndarray = field(repr=False)
    variance: np.ndarray = field(repr=False)

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean((self.estimated - self.observed) ** 2)))

    @property
    def bias(self) -> float:
        return float(np.mean(self.estimated - self.observed))

    @property
    def r_squared(self) -> float:
        """The share of the variance that kriging explains; zero or less where the plain mean does as well."""
        spread = float(self.observed.var())
        return 1 - self.rmse**2 / spread if spread else float("nan")

    @property
    def within_95(self) -> float:
        """The share of observations inside the 95 % interval of their estimate."""
        return float(np.mean((self.estimated - self.observed) ** 2 <= 1.96**2 * self.variance))


def cross_validate(observations: Observations, variogram: Variogram, neighbours: int) -> CrossValidation:
    """Estimate each of a sample of the observations from its neighbours."""
    points, values, noise = observations.points, observations.values[:, :1], observations.error_variance
    held_out = observations.sample(MOST_LOCATIONS)
    k = min(neighbours, len(observations) - 1)
    others = observations.tree.query(points[held_out], k + 1)[1][:, 1:]
    solved = [
        solve(points[near], values[near], noise[near], points[[one]], variogram, k)
        for one, near in zip(held_out, others, strict=True)
    ]
    return CrossValidation(
        observed=values[held_out, 0],
        estimated=np.array([estimate.item() for estimate, _ in solved]),
        variance=np.array([variance.item() for _, variance in solved]) + noise[held_out],
    )
