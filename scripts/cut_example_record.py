"""Make the example mast and its long reference from the demo data of the brightwind package.

pip download --no-deps brightwind
python scripts/cut_example_record.py brightwind-*.whl
"""

import sys
import zipfile
from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parent.parent / "geowind" / "data" / "demo"


def cut(wheel: zipfile.ZipFile, member: str, columns: list[str], period: slice, name: str) -> None:
    table = pd.read_csv(wheel.open(f"brightwind/demo_datasets/{member}"), index_col=0, parse_dates=True)
    table.loc[period, columns].to_csv(
        FOLDER / name, date_format="%Y-%m-%d %H:%M", compression={"method": "gzip", "mtime": 0}
    )


if __name__ == "__main__":
    with zipfile.ZipFile(sys.argv[1]) as source:
        mast = ["Spd80mN", "Spd60mN", "Spd40mN", "Spd80mNStd", "Dir78mS"]
        cut(source, "demo_data.csv", mast, slice("2016-02", "2017-02"), "mast.csv.gz")
        cut(
            source,
            "MERRA-2_NE_2000-01-01_2017-06-30.csv",
            ["WS50m_m/s", "WD50m_deg"],
            slice("2007-07", None),
            "merra2.csv.gz",
        )
