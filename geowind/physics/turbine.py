"""A turbine and its power curve."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from geowind.physics import weibull

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Turbine:
    """A power curve at standard air density: linear between its points, and zero outside them."""

    name: str
    rated_power_mw: float
    rotor_diameter_m: float
    hub_height_m: float
    speeds_m_s: tuple[float, ...] = field(repr=False)
    powers_mw: tuple[float, ...] = field(repr=False)

    @property
    def swept_area_m2(self) -> float:
        return math.pi * self.rotor_diameter_m**2 / 4

    def power_mw(self, speed: ArrayLike) -> np.ndarray:
        """Output at a steady speed in m/s."""
        return np.interp(np.asarray(speed, dtype=float), self.speeds_m_s, self.powers_mw, left=0, right=0)

    def mean_power_mw(self, scale: ArrayLike, shape: ArrayLike) -> np.ndarray:
        """Mean output over a Weibull distribution of speeds."""
        edges = np.linspace(self.speeds_m_s[0], self.speeds_m_s[-1], 441)
        above = weibull.exceedance(edges, np.expand_dims(scale, -1), np.expand_dims(shape, -1))
        return -np.diff(above) @ self.power_mw((edges[:-1] + edges[1:]) / 2)
