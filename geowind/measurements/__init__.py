"""Statistics of measured wind. The functions take pandas objects with an index of times."""

from typing import Any

from geowind.lazy import public_name

_HOMES = {
    "read_series": "readers.series.records",
    "site_statistics": "analyses.site",
    "coverage": "measurements.sampling",
    "resample": "measurements.sampling",
    "resample_direction": "measurements.sampling",
    "most_complete_year": "measurements.sampling",
    "mean_of_monthly_means": "measurements.sampling",
    "hour_by_month": "measurements.sampling",
    "seasonal_bias": "measurements.sampling",
    "fit_weibull": "measurements.distribution",
    "wind_rose": "measurements.distribution",
    "turbulence_intensity": "measurements.distribution",
    "turbine_yield": "measurements.energy",
    "demand_match": "measurements.energy",
    "shear_exponents": "measurements.vertical",
    "to_hub_height": "measurements.vertical",
    "low_level_jets": "measurements.vertical",
    "ramps": "measurements.persistence",
    "autocorrelation": "measurements.persistence",
    "e_folding_hours": "measurements.persistence",
    "effective_samples": "measurements.persistence",
    "compare_sites": "measurements.network",
    "fit_decay": "measurements.network",
    "smoothing": "measurements.network",
    "neutral_wind": "measurements.neutral",
    "validate_wind": "analyses.validation",
    "compare_instruments": "analyses.comparison",
    "read_beams": "readers.series.lidar",
    "read_motion": "readers.series.lidar",
    "lidar_profiles": "analyses.lidar",
    "long_term_wind": "analyses.long_term",
    "return_levels": "analyses.extremes",
    "read_loads": "readers.loads",
    "extreme_loads": "analyses.loads",
    "forecast_wind": "analyses.forecast",
    "Findings": "findings",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    return public_name(name, _HOMES, __name__)


def __dir__() -> list[str]:
    return __all__
