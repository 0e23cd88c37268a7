"""Wind speed from one height to another."""

import math
from typing import TypeVar

import numpy as np

Speeds = TypeVar("Speeds", float, np.ndarray)

# Values for the open sea, from Gadad (2016).
OPEN_SEA_ROUGHNESS_M = 1.52e-4
OPEN_SEA_EXPONENT = 0.11
CHARNOCK = 0.0185
VON_KARMAN = 0.41
GRAVITY_M_S2 = 9.81

CALM_M_S = 0.5
"""Below this, the ratio of two speeds is noise."""
EXPONENT_LIMITS = (-0.5, 1.0)


def log_profile(speed: Speeds, *, from_m: float, to_m: float, roughness_m: float = OPEN_SEA_ROUGHNESS_M) -> Speeds:
    """The neutral log law, u · ln(to / z0) / ln(from / z0).

    >>> round(log_profile(1.0, from_m=10, to_m=90), 3)
    1.198
    """
    return speed * (math.log(to_m / roughness_m) / math.log(from_m / roughness_m))


def power_profile(
    speed: np.ndarray, *, from_m: float, to_m: float, exponent: float | np.ndarray = OPEN_SEA_EXPONENT
) -> np.ndarray:
    """The power law, u · (to / from) ^ exponent.

    >>> power_profile(np.array([27.5]), from_m=4, to_m=10, exponent=1 / 7).round(2)
    array([31.35])
    """
    growth = math.log(to_m / from_m)
    return speed * (np.exp(exponent * growth) if isinstance(exponent, np.ndarray) else math.exp(exponent * growth))


def charnock_profile(speed: np.ndarray, *, from_m: float, to_m: float) -> np.ndarray:
    """The log law over a sea that roughens with the wind: z0 = 0.0185 u*² / g, with u* = κ u / ln(z / z0)."""
    # With L = ln(z / z0) the two equations give L = c + 2 ln L, which Newton's method solves in three steps.
    c = math.log(from_m * GRAVITY_M_S2 / (CHARNOCK * VON_KARMAN**2)) - 2 * np.log(np.maximum(speed, 0.01))
    c = np.maximum(c, 1.0)  # there is no solution for hurricane winds very near the surface
    log_height = c + 5
    for _ in range(3):
        log_height -= (log_height - c - 2 * np.log(log_height)) / (1 - 2 / log_height)
    return speed * (1 + math.log(to_m / from_m) / log_height)


def shear_exponent(
    first: np.ndarray, second: np.ndarray, *, first_m: float, second_m: float, fallback: float = OPEN_SEA_EXPONENT
) -> np.ndarray:
    """The power-law exponent through two speeds, within limits; `fallback` where either is calm or unknown.

    >>> shear_exponent(np.array([8.0, 0.0]), np.array([10.0, 3.0]), first_m=10, second_m=100).round(4)
    array([0.0969, 0.11  ])
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        exponent = np.log(second / first) / math.log(second_m / first_m)
    np.clip(exponent, *EXPONENT_LIMITS, out=exponent)
    exponent[~(np.minimum(first, second) >= CALM_M_S)] = fallback
    return exponent
