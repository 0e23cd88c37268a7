"""Offshore wind resource assessment: from wind files, bathymetry and exclusion zones to maps and tables."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from geowind.lazy import public_name

if TYPE_CHECKING:
    from geowind.assessment import assess, wind_climate
    from geowind.demo import demo_study
    from geowind.errors import GeowindError, GeowindWarning
    from geowind.export.figures import plot
    from geowind.export.results import export_results
    from geowind.kriging.surface import krige
    from geowind.kriging.variogram import Variogram
    from geowind.readers.study_file import read_study
    from geowind.readers.turbines import load_turbine
    from geowind.readers.wind.archive import read_wind
    from geowind.result import Assessment
    from geowind.study import Study

__all__ = [
    "Assessment",
    "GeowindError",
    "GeowindWarning",
    "Study",
    "Variogram",
    "assess",
    "demo_study",
    "export_results",
    "krige",
    "load_turbine",
    "plot",
    "read_study",
    "read_wind",
    "wind_climate",
]

_HOMES = {
    "Assessment": "result",
    "GeowindError": "errors",
    "GeowindWarning": "errors",
    "Study": "study",
    "Variogram": "kriging.variogram",
    "assess": "assessment",
    "demo_study": "demo",
    "export_results": "export.results",
    "krige": "kriging.surface",
    "load_turbine": "readers.turbines",
    "plot": "export.figures",
    "read_study": "readers.study_file",
    "read_wind": "readers.wind.archive",
    "wind_climate": "assessment",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("geowind")
    if name == "measurements":
        return import_module("geowind.measurements")
    return public_name(name, _HOMES, __name__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
