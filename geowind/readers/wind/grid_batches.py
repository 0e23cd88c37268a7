"""Join layers from any number of files into batches of one month, with every sample counted once."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from geowind.compiled import kernel
from geowind.errors import DamagedFileError, GeowindError, warn
from geowind.readers.stores.opening import shared_store
from geowind.readers.wind.layers import NO_DATE, Layer
from geowind.readers.wind.mesh import Window
from geowind.readers.wind.quantities import Quantity
from geowind.readers.wind.tables import open_wind_store
from geowind.samples import FASTEST_M_S, Samples, Tally

_BLOCK_VALUES = 1_000_000
_DIRECTION_HEIGHT_M = 100

Field = tuple[Quantity, float]
"""A quantity and its height."""
Source = tuple[Layer, Window]


@dataclass(frozen=True, eq=False)
class Piece:
    """The steps of a layer that fill some rows of a batch."""

    layer: Layer
    window: Window
    steps: np.ndarray
    rows: np.ndarray

    def read(self, steps: np.ndarray) -> np.ndarray:
        """A row for each step. Steps that lie far apart in the file are read one by one."""
        first, last = int(steps.min()), int(steps.max())
        if last - first > 4 * len(steps):
            return np.concatenate([self.read(steps[i : i + 1]) for i in range(len(steps))])
        blocks = [self._block(slice(first, last + 1), block) for block in self.window.blocks]
        values = blocks[0] if len(blocks) == 1 else np.concatenate(blocks, axis=1)
        if not np.array_equal(steps, np.arange(first, last + 1)):
            values = values[steps - first]
        if self.window.take is not None:
            values = values.take(self.window.take, axis=1)
        if (self.layer.factor, self.layer.offset) != (1, 0):
            values = values * self.layer.factor + self.layer.offset
        return np.ascontiguousarray(values)

    def _block(self, steps: slice, block: tuple[slice, ...]) -> np.ndarray:
        spans, axes = iter(block), self.layer.axes
        index = tuple(axis if isinstance(axis, int) else steps if axis == "time" else next(spans) for axis in axes)
        with shared_store(self.layer.file, open_wind_store) as store:
            values = store.variables[self.layer.variable].read(index, np.float32)
        if "time" in axes:
            values = np.moveaxis(values, [axis for axis in axes if isinstance(axis, str)].index("time"), 0)
        return values.reshape(steps.stop - steps.start, -1)


@dataclass(frozen=True, eq=False)
class GridBatch:
    stamps: np.ndarray
    window: Window
    pieces: dict[Field, list[Piece]]
    means: bool
    footprint_km: float | None
    skip_damaged: bool
    repeated: tuple[tuple[np.ndarray, np.ndarray], ...] = ()
    """Rows and nodes that another grid has already given."""

    def key(self) -> object:
        pieces = [
            (
                field,
                layer.file.identity(),
                layer.variable,
                layer.axes,
                layer.factor,
                layer.offset,
                piece.window.key,
                piece.steps.tobytes(),
            )
            for field, pieces in self.pieces.items()
            for piece in pieces
            for layer in [piece.layer]
        ]
        repeated = [(rows.tobytes(), nodes.tobytes()) for rows, nodes in self.repeated]
        return self.stamps.tobytes(), pieces, repeated, self.means, self.footprint_km, self.skip_damaged

    def read(self, tally: Tally) -> Iterator[Samples]:
        height = max(_BLOCK_VALUES // len(self.window.lon), 1)
        for first in range(0, len(self.stamps), height):
            rows = range(first, min(first + height, len(self.stamps)))
            yield self._samples(rows, {field: self._values(field, rows, tally) for field in self.pieces}, tally)

    def _values(self, field: Field, rows: range, tally: Tally) -> np.ndarray:
        """The first layer that has a value gives it."""
        values = None
        for piece in self.pieces[field]:
            wanted = (piece.rows >= rows.start) & (piece.rows < rows.stop)
            at = piece.rows[wanted] - rows.start
            if not len(at) or (values is not None and not np.isnan(values[at]).any()):
                continue
            try:
                more = piece.read(piece.steps[wanted])
            except DamagedFileError:
                if not self.skip_damaged:
                    raise
                tally.add(Tally(skipped=[str(piece.layer.file)]))
                continue
            if values is None and len(at) == len(rows):
                values = more
            else:
                values = self._blank(rows) if values is None else values
                values[at] = np.where(np.isnan(values[at]), more, values[at])
        return self._blank(rows) if values is None else values

    def _blank(self, rows: range) -> np.ndarray:
        return np.full((len(rows), len(self.window.lon)), np.nan, np.float32)

    def _samples(self, rows: range, values: dict[Field, np.ndarray], tally: Tally) -> Samples:
        direction = self._direction(values)
        speeds = {}
        for height in sorted({height for quantity, height in values if quantity in {"u", "speed"}}):
            speed = values["speed" if ("speed", height) in values else "u", height]
            if ("speed", height) not in values:
                _to_speed(speed.reshape(-1), values["v", height].reshape(-1))
            if impossible := _count_impossible(speed.reshape(-1)):
                speed[(speed < 0) | (speed > FASTEST_M_S)] = np.nan
                tally.rejected["impossible speed"] += impossible
            for repeated_rows, nodes in self.repeated:
                speed[np.ix_(repeated_rows[rows.start : rows.stop], nodes)] = np.nan
            speeds[height] = speed
        stamps = self.stamps[rows.start : rows.stop]
        return Samples(
            self.window.lon,
            self.window.lat,
            stamps[stamps != NO_DATE],
            speeds,
            direction,
            _in_range(values.get(("temperature", 0.0)), 200, 340, offsets=(0, 273.15)),
            _in_range(values.get(("pressure", 0.0)), 50_000, 110_000, factors=(1, 100, 1000)),
            self.footprint_km,
            self.means,
            _in_range(values.get(("sea_temperature", 0.0)), 265, 320, offsets=(0, 273.15)),
        )

    def _direction(self, values: dict[Field, np.ndarray]) -> np.ndarray | None:
        fields = [field for field in values if field[0] in {"u", "direction"}]
        if not fields:
            return None
        quantity, height = min(fields, key=lambda field: abs(field[1] - _DIRECTION_HEIGHT_M))
        direction = values[quantity, height]
        if quantity == "u":
            direction = np.arctan2(direction, values["v", height])
            direction *= 180 / math.pi
            direction += 180
        piece = self.pieces[quantity, height][0]
        if piece.layer.along_grid and piece.window.turn is not None:
            return (direction + piece.window.turn) % 360
        return direction if quantity == "u" else np.where(np.abs(direction) <= 540, direction % 360, np.nan)


@kernel
def _to_speed(u: np.ndarray, v: np.ndarray) -> None:
    """Overwrite u with the speed."""
    for i in range(u.size):
        u[i] = np.sqrt(u[i] * u[i] + v[i] * v[i])


@kernel
def _count_impossible(speed: np.ndarray) -> int:
    count = np.int32(0)
    for i in range(speed.size):
        count = np.int32(count + ((speed[i] < 0) | (speed[i] > np.float32(FASTEST_M_S))))
    return int(count)


def _in_range(
    values: np.ndarray | None,
    lowest: float,
    highest: float,
    factors: tuple[float, ...] = (1,),
    offsets: tuple[float, ...] = (0,),
) -> np.ndarray | None:
    """Kelvin and pascal. The sizes of the values tell their unit more surely than its many spellings do."""
    if values is None:
        return None
    for factor in factors:
        for offset in offsets:
            possible = (values >= (lowest - offset) / factor) & (values <= (highest - offset) / factor)
            if 2 * np.count_nonzero(possible) > np.count_nonzero(values == values):
                return np.where(possible, values * factor + offset, np.nan)
    return None


def plan_grids(
    sources: list[Source], period: tuple[np.datetime64, np.datetime64], footprint_km: float, skip_damaged: bool
) -> list[GridBatch]:
    """Batches for the layers, grouped by their nodes. Moving grids are gathered into cells of `footprint_km`."""
    groups: dict[bytes, list[Source]] = defaultdict(list)
    aligned: dict[Window, Window] = {}
    for layer, window in sources:
        group = groups[window.nodes]
        if window not in aligned:
            aligned[window] = window.ordered_like(group[0][1]) if group else window
        group.append((layer, aligned[window]))
    batches: list[GridBatch] = []
    by_month: dict[object, list[GridBatch]] = defaultdict(list)
    for group in groups.values():
        moving = group[0][0].mesh.moving
        for batch in _batches(group, period, footprint_km if moving else None, skip_damaged):
            same_month = by_month[batch.stamps[0].astype("datetime64[M]")]
            batches.append(replace(batch, repeated=tuple(_repeats(batch, same_month))))
            same_month.append(batch)
    return batches


def _repeats(batch: GridBatch, earlier: list[GridBatch]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    for other in earlier:
        rows = np.isin(batch.stamps, other.stamps)
        if rows.any() and (nodes := np.isin(batch.window.keys, other.window.keys)).any():
            yield rows, nodes


def _batches(
    group: list[Source], period: tuple[np.datetime64, np.datetime64], footprint_km: float | None, skip_damaged: bool
) -> Iterator[GridBatch]:
    by_month: dict[np.datetime64, list[tuple[Source, np.ndarray]]] = defaultdict(list)
    for layer, window in group:
        stamps, steps = np.unique(layer.stamps, return_index=True)
        wanted = (stamps >= period[0]) & (stamps < period[1])
        months, starts = np.unique(stamps[wanted].astype("datetime64[M]"), return_index=True)
        for month, part in zip(months, np.split(steps[wanted], starts[1:]), strict=False):
            by_month[month].append(((layer, window), part))
    unpaired = 0
    for _, parts in sorted(by_month.items()):
        stamps = np.unique(np.concatenate([layer.stamps[steps] for (layer, _), steps in parts]))
        present: dict[Field, np.ndarray] = defaultdict(partial(np.zeros, len(stamps), bool))
        for (layer, _), steps in parts:
            present[layer.quantity, layer.height_m][np.searchsorted(stamps, layer.stamps[steps])] = True
        fields = list(present)
        patterns, which = np.unique(np.column_stack([present[field] for field in fields]), axis=0, return_inverse=True)
        for i, pattern in enumerate(patterns):
            given = {field for field, there in zip(fields, pattern, strict=True) if there}
            usable = _usable(given)
            if not any(quantity in {"u", "speed"} for quantity, _ in usable):
                unpaired += int((which == i).sum()) * any(quantity in {"u", "v"} for quantity, _ in given)
                continue
            own = stamps[which.ravel() == i]
            pieces = _pieces(parts, own, usable)
            means = any(piece.layer.means for field in pieces for piece in pieces[field] if field[0] in {"u", "speed"})
            yield GridBatch(own, group[0][1], pieces, means, footprint_km, skip_damaged)
    if unpaired:
        warn(f"{unpaired:,} time steps have only one of the two wind components, and were left out.")


def _usable(fields: set[Field]) -> set[Field]:
    """Leave out what needs a partner and has none."""
    partners: dict[Quantity, tuple[Quantity, ...]] = {
        "u": ("v",),
        "v": ("u",),
        "temperature": ("pressure", "sea_temperature"),
        "pressure": ("temperature",),
    }
    return {
        (quantity, height)
        for quantity, height in fields
        if any((other, height) in fields for other in partners.get(quantity, (quantity,)))
    }


def _pieces(parts: list[tuple[Source, np.ndarray]], stamps: np.ndarray, fields: set[Field]) -> dict[Field, list[Piece]]:
    pieces: dict[Field, list[Piece]] = defaultdict(list)
    for (layer, window), steps in parts:
        field, kept = (layer.quantity, layer.height_m), steps[np.isin(layer.stamps[steps], stamps)]
        if field in fields and len(kept):
            bare = replace(layer, stamps=NO_DATE, mesh=None)  # type: ignore[arg-type]  # less to send to a worker
            pieces[field].append(Piece(bare, window, kept, np.searchsorted(stamps, layer.stamps[kept])))
    return dict(pieces)


def check_pairs(layers: list[Layer]) -> None:
    """Refuse files that hold one wind component, and no other wind."""
    fields = _usable({(layer.quantity, layer.height_m) for layer in layers})
    lone = next(
        (layer for layer in layers if layer.quantity in {"u", "v"} and (layer.quantity, layer.height_m) not in fields),
        None,
    )
    if lone is None:
        return
    has, lacks = ("eastward", "northward")[:: 1 if lone.quantity == "u" else -1]
    partner = (
        lone.variable.replace(has, lacks)
        if has in lone.variable
        else lone.variable.translate(str.maketrans("uvUVxy", "vuVUyx"))
    )
    message = (
        f'{lone.file} has {has} wind "{lone.variable}" but no {lacks} wind. Also give the file that holds "{partner}".'
    )
    if not any(quantity in {"u", "speed"} for quantity, _ in fields):
        raise GeowindError(message)
    warn(message)
