"""Makes the libraries load what they otherwise load on first use, once for all the jobs that are forked later.

Nothing here may start a thread, as a fork would leave it behind. So no store is opened.
"""

import numpy as np
import xarray as xr
import zarr.registry
from numba.core.registry import cpu_target

from sunwind.report import figures


def rehearse() -> None:
    """Search for plug-ins, fill Numba's registries, and load fonts and tick marks."""
    cpu_target.target_context.refresh()
    zarr.registry.get_pipeline_class()
    xr.backends.list_engines()
    days = xr.Dataset({"value": ("time", np.zeros(3))}, {"time": xr.date_range("2001", periods=3)})
    days.chunk().compute(scheduler="synchronous")

    figure, (lines, dots) = figures.panels(2)
    lines.plot([0, 1], label="line")
    lines.legend()
    figure.colorbar(dots.scatter([0, 1], [0, 1], c=[0, 1]))
    figures.picture(figure)
