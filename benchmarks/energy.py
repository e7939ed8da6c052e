"""Energy from daily means against that from a mast's ten-minute data. Usage: energy.py DATA_FOLDER"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from sunwind.energy.curves import load_curve
from sunwind.energy.stage import apply, fit
from sunwind.ingest.pipeline import ingest
from sunwind.study.dataset import Dataset
from timing import show

TURBINES = ("IEA_Reference_3.4MW_130", "NREL_Reference_5MW_126")
MEANS = (4.5, 6, 7.5, 9, 10)
SENSOR, HEIGHT = "Spd80mN", 80


def main(data: Path) -> None:
    file = data / "mast/mast_10min_speeds.csv.gz"
    with tempfile.TemporaryDirectory() as folder:
        (site := Path(folder, "site.csv")).write_text("id,lat,lon\nmast,53,-7\n")
        keys = {"field": SENSOR, "height": HEIGHT, "units": "m s-1", "stamps": "start", "keep_spread": True}
        spec = Dataset.model_validate({"variable": "sfcWind", "path": str(file), "sites": str(site), **keys})
        mast = ingest(spec, [file], Path(folder)).load().dropna("time")
    records = pd.read_csv(file, index_col=0, parse_dates=True)[SENSOR]
    records = records[records.index.floor("D").isin(mast["time"].values)].dropna()
    show("complete days", mast.sizes["time"])
    for turbine in TURBINES:
        curve = load_curve(turbine)
        for mean in MEANS:
            scale = mean / records.mean()
            truth = np.interp(records * scale, curve.speed, curve.power, left=0, right=0).mean()
            wind = mast["sfcWind"] * scale
            for name, options in {
                "none": {"spread": (0, 0)},
                "default": {},
                "fitted": {"spread": mast},
            }.items():
                power = float(apply(fit(wind, turbine, HEIGHT, **options), wind)["power"].mean())
                limits = {} if name == "none" else {"at_least": -4, "at_most": 4}
                show(f"{turbine}, {mean} m s-1, spread {name}", 100 * (power / truth - 1), "%", **limits)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
