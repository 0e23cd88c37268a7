import numpy as np
import pandas as pd
import pytest

import geowind
from geowind.measurements import neutral_wind
from tests.builders import climate_at, saved, series, wind_grid

KELVIN = {"t2m": {"units": "K"}, "sst": {"units": "K"}}


@pytest.mark.parametrize(("method", "most"), [("coare", 0.05), ("stability", 0.1)])
def test_neutral_wind_matches_the_table_of_coare(shared, method, most):
    given, truth = (
        pd.read_csv(shared / "data/series" / name, sep=r"\s+")
        for name in ("coare36_input.txt", "coare36_output_nowaves_warmlayer.txt.gz")
    )
    weather = {"air_c": given.ta, "sea_c": given.tsnk, "humidity": given.rh, "pressure_hpa": given.P}
    found = neutral_wind(given.u, 18, method, temperature_height_m=17, **weather)
    assert found.count() == 2165
    assert np.sqrt(((found - truth.U10N) ** 2).mean()) < most


def test_the_simple_laws_and_missing_temperatures():
    speed = pd.Series([8.0, 8.0, 0.0])
    assert neutral_wind(speed, 4, "power")[0] == pytest.approx(8 * 2.5**0.11)
    assert neutral_wind(speed, 4, "log")[0] == pytest.approx(8 * np.log(10 / 1.52e-4) / np.log(4 / 1.52e-4))
    found = neutral_wind(speed, 4, air_c=pd.Series([10, np.nan, 10]), sea_c=pd.Series([12.0] * 3))
    assert found.isna().tolist() == [False, True, False]
    assert found[2] == 0
    with pytest.raises(geowind.GeowindError, match="needs air and sea temperature"):
        neutral_wind(speed, 4)


def test_the_profile_steepens_with_stability_up_to_a_bound(tmp_path):
    def speed(air_less_sea, profile="stability"):
        path = saved(wind_grid(u10=8.0, v10=0.0, t2m=283 + air_less_sea, sst=283, attrs=KELVIN), tmp_path / "wind.nc")
        return float(climate_at(150, path, profile=profile)[0]["mean_speed"].mean())

    assert 8 < speed(-5) < speed(0, "charnock") < speed(1) <= speed(10)
    # With z / L = 1 at the hub and a roughness of about 0.1 mm
    assert speed(10) == pytest.approx(8 * (np.log(150 / 1e-4) + 5) / (np.log(10 / 1e-4) + 5 / 15), rel=0.05)


def test_missing_temperatures_are_never_a_silent_default(tmp_path):
    with pytest.raises(geowind.GeowindError, match="air and sea temperature"):
        climate_at(150, saved(wind_grid(), tmp_path / "bare.nc"), profile="stability")
    gappy = wind_grid(u10=8.0, v10=0.0, t2m=283, sst=series(283, np.nan, 283, 283), attrs=KELVIN)
    assert "lifted as in neutral air" in climate_at(150, saved(gappy, tmp_path / "gappy.nc"), profile="stability")[1]


@pytest.mark.parametrize(("profile", "speed", "density"), [("log", -1.9, -10), ("charnock", -1.3, -5)])
def test_profiles_from_10_m_against_the_wind_at_100_m(shared, profile, speed, density):
    wind = geowind.read_wind(shared / "data/wind/era5_cfgrib_hornsrev_*.nc")
    turbine = geowind.load_turbine("NREL 5 MW", hub_height_m=100)
    found, truth = (
        geowind.wind_climate(wind_, turbine, profile=profile).mean()
        for wind_ in (
            geowind.read_wind(shared / "data/wind/era5_cfgrib_hornsrev_*.nc", variables={"u": "u10", "v": "v10"}),
            wind,
        )
    )
    assert 100 * float(found["mean_speed"] / truth["mean_speed"] - 1) == pytest.approx(speed, abs=0.1)
    assert 100 * float(found["power_density"] / truth["power_density"] - 1) == pytest.approx(density, abs=0.5)
