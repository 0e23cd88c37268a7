import numpy as np
import pytest
from scipy.optimize import brentq

import geowind
from geowind.physics import weibull
from geowind.physics.air import air_density
from geowind.physics.profiles import charnock_profile


def test_foody_weibull_and_energy():
    assert 0.5 * 1.225 * weibull.moment(11.40, 2.127, 3) == pytest.approx(1134, abs=1.5)  # A has four digits
    assert 0.5 * 1.225 * weibull.moment(6.915, 2.013, 3) == pytest.approx(267, abs=0.5)
    assert geowind.load_turbine("IEA 15 MW").mean_power_mw(11.40, 2.127) * 8.76 == pytest.approx(80.9, rel=0.005)


def test_the_nrel_curve_at_a_mean_and_over_a_rayleigh_distribution():
    turbine = geowind.load_turbine("NREL 5 MW")
    found = turbine.power_mw(7.8), turbine.mean_power_mw(7.8 * 2 / np.sqrt(np.pi), 2)
    assert np.divide(found, 5) == pytest.approx([0.328, 0.407], abs=0.002)


def test_weibull_from_its_own_moments():
    assert weibull.from_moments(weibull.moment(9, 2.3, 1), weibull.moment(9, 2.3, 3)) == pytest.approx(
        (9, 2.3), rel=1e-5
    )


@pytest.mark.parametrize("speed", [1.0, 8.0, 30.0])
def test_charnock_against_a_root_finder(speed):
    def at(height, friction):
        return friction / 0.41 * np.log(height * 9.81 / (0.0185 * friction**2))

    friction = brentq(lambda friction: at(10, friction) - speed, 1e-3, 5)
    assert charnock_profile(np.array([speed]), from_m=10, to_m=150)[0] == pytest.approx(at(150, friction), rel=1e-6)


def test_air_thins_as_in_the_standard_atmosphere():
    assert air_density(np.array([101_325.0]), np.array([288.15]), height_m=200)[0] == pytest.approx(1.2017, abs=1e-4)
