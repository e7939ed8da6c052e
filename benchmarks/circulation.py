"""Synthesis by circulation type: speed on synthetic data, and with a folder of real data, the Dutch stations.

python benchmarks/circulation.py [--data FOLDER]
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from sunwind.core.geometry.places import regular_grid
from sunwind.inputs.ingest.pipeline import ingest
from sunwind.inputs.keys.dataset import Dataset
from sunwind.stages.synthesis.circulation.applying import apply
from sunwind.stages.synthesis.circulation.fitting import fit
from sunwind.stages.synthesis.circulation.validation import validate
from sunwind.stages.synthesis.kernels import statistics
from sunwind.stages.synthesis.section import excerpt
from sunwind.synthetic.circulation import pressure_and_sun
from sunwind.synthetic.weather import daily_axis
from timing import seconds, show

LIMITS = {
    "mean_error": (None, 3),
    "sd_error": (None, 5),
    "correlation_rmse": (None, 0.04),
    "lag_one_bias": (-0.05, 0.05),
    "monthly_spread_ratio": (0.9, 1.1),
}


def speed() -> None:
    field, sun = pressure_and_sun(1, daily_axis(2001, 2010), regular_grid(np.arange(51, 54), np.arange(4, 8)))
    state = fit(sun, field)
    show(
        "1,000 years for 12 sites",
        seconds(lambda: apply(state, period=(2001, 3000)).compute(), 2),
        "s",
        at_most=5,
    )


def skill(folder: Path) -> None:
    stations = Dataset(
        variable="rsds",
        path="-",
        sites=str(folder / "stations.csv"),
        units="MJ m-2 day-1",
        period=(2001, 2010),
    )
    area = Dataset(variable="psl", path="-", region={"lat": [42.5, 65], "lon": [-15, 10]})
    with tempfile.TemporaryDirectory() as scratch:
        sun = ingest(stations, [folder / "stations_radiation.csv.gz"], Path(scratch))["rsds"].compute()
        field = ingest(area, [folder / "ncep_psl_natl_2001_2010.nc"], Path(scratch))["psl"].compute()
    series, position = excerpt(apply(fit(sun, field), members=20)["rsds"].compute(), sun)
    found = statistics.errors(
        *(statistics.by_month(series[name], position[:, 0]) for name in ("synthetic", "observed"))
    )
    held_out = validate(sun, field)
    for name, (least, most) in LIMITS.items():
        split, sampling = held_out[name].values
        show(
            f"{name} (held out {split:.3g}; sampling {sampling:.3g})",
            found[name],
            at_least=least,
            at_most=most,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    data = parser.parse_args().data
    with threadpool_limits(1):
        speed()
        if data:
            skill(data / "netherlands")
