"""Every figure by name: to show in a notebook, or to save."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from geowind.errors import GeowindError, choices
from geowind.export import charts, maps
from geowind.export.drawing import MapFrame, NothingToDrawError, house_style
from geowind.export.scales import Scale, scales_of
from geowind.parallel import Progress
from geowind.result import Assessment

DPI = 200

_MAPS: dict[str, Callable[[MapFrame, dict[str, Scale]], Figure]] = {
    **{
        name: partial(maps.grid_map, name)
        for name in ("wind_speed", "power_density", "capacity_factor", "wind_speed_error")
    },
    "foundations": maps.foundations_map,
    **{f"{name}_by_class": partial(maps.class_maps, name) for name in ("power_density", "turbines", "capacity")},
    "monthly_wind": maps.monthly_maps,
}
_CHARTS: dict[str, Callable[[Assessment], Figure]] = {
    "area_steps": charts.area_steps,
    "wind_roses": charts.wind_roses,
    "speed_histograms": charts.speed_histograms,
    "kriging": charts.kriging_checks,
}
FIGURES = (*_MAPS, *_CHARTS)


@dataclass(frozen=True)
class Picture:
    """A figure as PNG, or the reason why there is none."""

    png: bytes = b""
    absent: str = ""


def plot(result: Assessment, name: str = "power_density") -> Figure:
    """One of the figures of `maps/`, by the name of its file, as a Matplotlib figure."""
    if name not in FIGURES:
        raise GeowindError(f'There is no figure "{name}". {choices(name, FIGURES)}')
    with house_style(_users_text(result)):
        figure = _draw(name, MapFrame(result), scales_of(result))
    figure._repr_png_ = partial(_png, figure, 110)  # type: ignore[attr-defined]  # a notebook shows it without pyplot
    return figure


def write_figures(
    result: Assessment, scales: dict[str, Scale], folder: Path, suffix: str, progress: Progress
) -> dict[str, Picture]:
    folder.mkdir()
    frame, pictures = MapFrame(result), {}
    with house_style(_users_text(result)):
        for done, name in enumerate(FIGURES):
            progress("Drawing the maps", done, len(FIGURES))
            try:
                figure = _draw(name, frame, scales)
            except NothingToDrawError as reason:
                pictures[name] = Picture(absent=str(reason))
                continue
            pictures[name] = Picture(_png(figure, DPI))
            if suffix == "png":
                (folder / f"{name}.png").write_bytes(pictures[name].png)
            else:
                figure.savefig(folder / f"{name}.{suffix}", dpi=2 * DPI)
            figure.clear()
    return pictures


def _draw(name: str, frame: MapFrame, scales: dict[str, Scale]) -> Figure:
    return _MAPS[name](frame, scales) if name in _MAPS else _CHARTS[name](frame.result)


def _png(figure: Figure, dpi: int) -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=dpi, pil_kwargs={"compress_level": 3})
    return buffer.getvalue()


def _users_text(result: Assessment) -> str:
    study = result.study
    return "".join(
        [
            study.name,
            result.farm.turbine.name,
            *study.output.seasons,
            *(entry.name for entry in study.foundations),
            *(rule.name for rule in study.exclusions),
        ]
    )
