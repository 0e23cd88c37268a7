# The public names. Editors read this list, and so does geowind.lazy.
from geowind.analyses.comparison import compare_instruments as compare_instruments
from geowind.analyses.extremes import return_levels as return_levels
from geowind.analyses.forecast import forecast_wind as forecast_wind
from geowind.analyses.lidar import lidar_profiles as lidar_profiles
from geowind.analyses.loads import extreme_loads as extreme_loads
from geowind.analyses.long_term import long_term_wind as long_term_wind
from geowind.analyses.site import site_statistics as site_statistics
from geowind.analyses.validation import validate_wind as validate_wind
from geowind.findings import Findings as Findings
from geowind.measurements.distribution import fit_weibull as fit_weibull
from geowind.measurements.distribution import turbulence_intensity as turbulence_intensity
from geowind.measurements.distribution import wind_rose as wind_rose
from geowind.measurements.energy import demand_match as demand_match
from geowind.measurements.energy import turbine_yield as turbine_yield
from geowind.measurements.network import compare_sites as compare_sites
from geowind.measurements.network import fit_decay as fit_decay
from geowind.measurements.network import smoothing as smoothing
from geowind.measurements.neutral import neutral_wind as neutral_wind
from geowind.measurements.persistence import autocorrelation as autocorrelation
from geowind.measurements.persistence import e_folding_hours as e_folding_hours
from geowind.measurements.persistence import effective_samples as effective_samples
from geowind.measurements.persistence import ramps as ramps
from geowind.measurements.sampling import coverage as coverage
from geowind.measurements.sampling import hour_by_month as hour_by_month
from geowind.measurements.sampling import mean_of_monthly_means as mean_of_monthly_means
from geowind.measurements.sampling import most_complete_year as most_complete_year
from geowind.measurements.sampling import seasonal_bias as seasonal_bias
from geowind.measurements.vertical import low_level_jets as low_level_jets
from geowind.measurements.vertical import shear_exponents as shear_exponents
from geowind.measurements.vertical import to_hub_height as to_hub_height
from geowind.readers.loads import read_loads as read_loads
from geowind.readers.series.lidar import read_beams as read_beams
from geowind.readers.series.lidar import read_motion as read_motion
from geowind.readers.series.records import read_series as read_series

__all__: list[str]
