"""Run `geowind forecast` on each year of two NDBC buoys that has 7,500 hours of wind.

It needs ../shared, and 15 minutes.
"""

import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd

from geowind.measurements import forecast_wind, read_series

SERIES = Path(__file__).parents[2] / "shared" / "data" / "series"

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    skills, coverage, ablation = {}, [], []
    for buoy in (44013, 44005):
        record = read_series(SERIES / f"ndbc_{buoy}_1995_2017_yearly.zip")
        for year, data in record.data.groupby(record.data.index.year):
            if data["WSPD"].count() < 7500:
                continue
            found = forecast_wind(replace(record, data=data))
            models, best = found.figures["models"], found.figures["recommended"]
            skills |= {
                (name, buoy, year): model["skill"] for name, model in (models | {"recommended": models[best]}).items()
            }
            coverage.append(found.tables["forecast"]["interval_coverage"])
            if "anfis_weather_no_humidity" in models and not any("humidity for" in note for note in found.warnings):
                ablation.append(found.tables["estimates"].set_index("model")["rmse_m_s"])
            print(buoy, year, best, [round(100 * skill, 1) for skill in models[best]["skill"]], flush=True)
    table = 100 * pd.DataFrame(skills, ["1 h", "2 h", "3 h"]).T
    print("Mean skill in %", table.groupby(level=0, sort=False).mean().round(1), sep="\n")
    print(
        f"Of {len(coverage)} years, these reach 4, 5 and 7 %:", (table.loc["recommended"] >= [4, 5, 7]).sum().tolist()
    )
    print("Coverage of the 90 % intervals", pd.DataFrame(coverage).agg(["mean", "min", "max"]).round(3), sep="\n")
    print(
        f"RMSE of the present speed, in {len(ablation)} years with humidity",
        pd.DataFrame(ablation).mean().round(2),
        sep="\n",
    )
