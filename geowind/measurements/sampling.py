"""When a series has values, and means that do not let its gaps bias them."""

from typing import TypeVar

import numpy as np
import pandas as pd

from geowind.errors import GeowindError
from geowind.physics.turbine import Turbine

Data = TypeVar("Data", pd.Series, pd.DataFrame)

HOUR, YEAR = pd.Timedelta(hours=1), pd.Timedelta(days=365)
_MOST_STEPS = 30_000_000


def in_utc(data: Data) -> Data:
    """A user's own series as the readers give them: sorted, each stamp once, and in UTC. Bare stamps are UTC."""
    if not isinstance(data.index, pd.DatetimeIndex):
        raise GeowindError("A series needs an index of times. Read it with read_series, or use set_index.")
    data = data.tz_convert("UTC") if data.index.tz else data.tz_localize("UTC")
    return data if data.index.is_monotonic_increasing and data.index.is_unique else data.groupby(level=0).first()


def step_of(times: pd.DatetimeIndex) -> pd.Timedelta:
    """The usual gap between stamps; an hour if there is only one."""
    gaps = np.diff(times.asi8 if times.is_monotonic_increasing else np.sort(times.asi8))
    gaps = gaps[gaps > 0]
    return pd.Timedelta(np.sort(gaps)[(len(gaps) - 1) // 2], times.unit) if len(gaps) else HOUR


def regular(data: Data, step: pd.Timedelta | None = None, least: float = 0.5) -> Data:
    """On an even axis, with NaN in the gaps. Stamps go to the nearest step, so 12:50 joins another series' 13:00."""
    own = step_of(data.index)
    step = step or own
    if (data.index.max() - data.index.min()) / step > _MOST_STEPS:
        raise GeowindError(
            f"The series runs from {data.index.min()} to {data.index.max()} in steps of {step}. Check it for a wrong "
            "date."
        )
    if step > own:
        return resample(data, step, least)
    slots = (data.index + step / 2 - pd.Timedelta(milliseconds=1)).floor(step)
    even = data.set_axis(slots) if slots.is_unique else data.groupby(slots).mean()
    return even.reindex(pd.date_range(slots.min(), slots.max(), freq=step))


def resample(data: Data, step: str | pd.Timedelta, least: float = 0.5) -> Data:
    """Means over longer intervals, each stamped at its start; NaN where less than the share `least` is there."""
    step = pd.Timedelta(pd.tseries.frequencies.to_offset(step).nanos)
    groups = data.resample(step, origin="epoch")
    return groups.mean().where(groups.count() >= least * max(step / step_of(data.index), 1) - 1e-9)


def resample_direction(direction: Data, step: str | pd.Timedelta, least: float = 0.5) -> Data:
    """The same for directions, as vectors: 350° and 10° give 0°."""
    east, north = (resample(part(np.radians(direction)), step, least) for part in (np.sin, np.cos))
    return np.degrees(np.arctan2(east, north)).round(9) % 360


def coverage(data: Data) -> Data:
    """The share of each whole calendar month that has values."""
    months = data.resample("MS").count()
    steps = months.index.days_in_month.to_numpy() * (24 * HOUR / step_of(data.index))
    return months.div(steps, axis=0).clip(upper=1)


def most_complete_year(values: pd.Series) -> tuple[pd.Timestamp, float] | None:
    """The start of the 365 days with most values, and their coverage; None for a shorter record."""
    even, width = regular(values), round(YEAR / step_of(values.index))
    if len(even) < width:
        return None
    counts = np.append(0, even.notna().to_numpy().cumsum())
    within = counts[width:] - counts[:-width]
    return even.index[within.argmax()], float(within.max() / width)


def mean_of_monthly_means(values: pd.Series, least: float = 0.0) -> float:
    """Each calendar month counts by its length, however many values it has. NaN unless all twelve are there.

    A month of some year with less coverage than `least` is left out.
    """
    months = values.resample("MS").agg(["sum", "count"])[(coverage(values) >= least).to_numpy()]
    totals = months.groupby(months.index.month).sum().reindex(range(1, 13))
    return float(np.average(totals["sum"] / totals["count"], weights=_DAYS))


_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def hour_by_month(values: pd.Series) -> pd.DataFrame:
    """Means with a row for each hour of the day and a column for each month, in the zone of the index."""
    means = values.groupby(values.index.hour * 12 + values.index.month - 1).mean().reindex(range(24 * 12))
    return pd.DataFrame(
        means.to_numpy().reshape(24, 12), pd.RangeIndex(24, name="hour"), pd.RangeIndex(1, 13, name="month")
    )


def seasonal_bias(speed: pd.Series, reference: pd.Series, turbine: Turbine, draws: int = 1000) -> pd.DataFrame:
    """What the gaps of a record do to its mean speed and energy, as shares, with a 95 % interval.

    A long reference is sampled again and again, with as many hours from each calendar month as the record has.
    Hours are drawn independently, as Foody et al. do, so the interval leaves out the variation from year to year.
    """
    reference, random = reference.dropna(), np.random.default_rng(0)
    if reference.index.month.nunique() < 12:
        raise GeowindError("The reference lacks some calendar months. Give one of several whole years.")
    hours = speed.groupby(speed.index.month).count().reindex(range(1, 13), fill_value=0) * (step_of(speed.index) / HOUR)
    values = pd.DataFrame({"speed": reference, "energy": turbine.power_mw(reference)})
    sums, means = np.zeros((draws, 2)), []
    for (_, month), count in zip(values.groupby(values.index.month), np.ceil(hours).astype(int), strict=True):
        bins = month.groupby((month["speed"] * 10).round())  # drawing from narrow bins costs the same for any count
        sums += random.multinomial(count, bins.size() / len(month), draws) @ bins.mean().to_numpy()
        means.append(month.mean())
    bias = sums / np.ceil(hours).sum() / np.average(means, axis=0, weights=_DAYS) - 1
    return pd.DataFrame(
        [bias.mean(axis=0), *np.quantile(bias, [0.025, 0.975], axis=0)],
        ["bias", "bias_lower", "bias_upper"],
        values.columns,
    ).T.rename_axis("quantity")
