"""Simulate ten-minute load maxima, to try `geowind extremes loads`. They belong to no real turbine.

Writes loads.csv into the current folder, and prints the exact 50-year load of the model.
"""

import numpy as np
import pandas as pd
from scipy import optimize, stats

WIND = stats.truncweibull_min(2, 0.4, 2.5, scale=10)
"""Rayleigh's distribution from 4 to 25 m/s."""


def sea(wind: np.ndarray) -> stats.rv_continuous:
    return stats.weibull_min(2.5, scale=0.5 + 0.12 * wind)


def load(wind: np.ndarray, waves: np.ndarray) -> stats.rv_continuous:
    """Highest near the rated speed, as a rotor's thrust is."""
    rated = np.exp(-(((wind - 12) / 4) ** 2))
    return stats.gumbel_r(20 + 30 * rated + 0.8 * wind + 4 * waves, 1.5 + 1.5 * rated + 0.3 * waves)


def simulated(rows: int, seed: int = 0) -> pd.DataFrame:
    random = np.random.default_rng(seed)
    wind = WIND.rvs(rows, random_state=random)
    waves = sea(wind).rvs(random_state=random)
    return pd.DataFrame({"wind_m_s": wind, "wave_height_m": waves, "load": load(wind, waves).rvs(random_state=random)})


def exact(years: float) -> float:
    wind, waves = np.arange(4.025, 25, 0.05)[:, None], np.arange(0.01, 12, 0.02)
    chances = WIND.pdf(wind) * 0.05 * sea(wind).pdf(waves) * 0.02
    return optimize.brentq(lambda level: (chances * load(wind, waves).sf(level)).sum() * years * 52_560 - 1, 50, 300)


if __name__ == "__main__":
    simulated(3000).round(2).to_csv("loads.csv", index=False)
    print(f"The exact 50-year load is {exact(50):.1f}.")
