"""How often the interval of `geowind extremes loads` holds the exact answer of examples/loads.py."""

import runpy
import warnings
from pathlib import Path

import pandas as pd

from geowind.measurements import extreme_loads

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    model = runpy.run_path(Path(__file__).parents[1] / "examples" / "loads.py")
    truth = model["exact"](50)
    for rows in (300, 3000, 20_000):
        runs = (extreme_loads(model["simulated"](rows, seed), years=[50]) for seed in range(30))
        off = 100 * (pd.DataFrame(run.figures["return_levels"]["50"] for run in runs) / truth - 1)
        held, width = ((off["lower"] < 0) & (off["upper"] > 0)).sum(), (off["upper"] - off["lower"]).mean() / 2
        print(f"{rows} rows: bias {off['value'].mean():+.1f} %, interval ±{width:.1f} %, held in {held} of 30")
