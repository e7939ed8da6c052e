"""Fits the generator that suits the records, and keeps it in a dataset.

Radiation alone has a generator of its own, which is calibrated on days and months. Any other has the joint one.
"""

from collections.abc import Callable

import numpy as np
import xarray as xr

from sunwind.core.calendars import Days
from sunwind.core.geometry.places import places_of
from sunwind.stages.synthesis.circulation.kernels.dependence import Dependence
from sunwind.stages.synthesis.circulation.kernels.generator import Generator
from sunwind.stages.synthesis.circulation.kernels.joint import JointGenerator
from sunwind.stages.synthesis.circulation.kernels.marginals import Marginals
from sunwind.stages.synthesis.circulation.kernels.neighbours import Neighbours
from sunwind.stages.synthesis.circulation.kernels.persistence import Persistence
from sunwind.stages.synthesis.circulation.kernels.types import Climate
from sunwind.stages.synthesis.records import Layout

CYCLE = ("term", "point")
MATRIX = ("half", "type_or_any", "from_point", "point")

Draw = Callable[[np.ndarray, Days, np.random.Generator], np.ndarray]


def is_joint(layout: Layout, annual_spread: bool) -> bool:
    return annual_spread or layout.names != ["rsds"]


def tables_of_radiation(generator: Generator) -> xr.Dataset:
    marginals, dependence = generator
    return _tables_of_marginals(marginals).assign(
        mean=(CYCLE, marginals.climate.mean),
        variance=(CYCLE, marginals.climate.variance),
        root=(MATRIX, dependence.root),
        memory=(MATRIX, dependence.memory),
        slow_share=("half", dependence.slow_share),
    )


def tables_of_joint(generators: dict[str, JointGenerator], layout: Layout) -> xr.Dataset:
    shared = generators["given"]
    climates = [each.marginals.climate for each in generators.values()]
    processes = [each.persistence for each in generators.values()]
    tables = _tables_of_marginals(shared.marginals).assign_coords(driver=list(generators))
    return tables.assign(
        point_variable=("point", [layout.names.index(name) for name in layout.variable]),
        mean=(("driver", *CYCLE), np.array([each.mean for each in climates])),
        variance=(("driver", *CYCLE), np.array([each.variance for each in climates])),
        lowest=("point", shared.lowest),
        neighbour_slopes=(("half", "neighbour", "point"), shared.neighbours.slopes),
        usual_shift=(("half", "type_or_any", "point"), shared.neighbours.usual),
        remainder=(("half", "point"), shared.neighbours.remainder),
        root=(MATRIX, shared.root),
        daily_step=(("driver", "half", *MATRIX[2:]), np.array([each.step for each in processes])),
        loadings=(
            ("driver", "half", "process", *MATRIX[2:]),
            np.array([each.loadings for each in processes]),
        ),
        year_memory=("driver", [each.year_memory for each in processes]),
    )


def _tables_of_marginals(marginals: Marginals) -> xr.Dataset:
    return xr.Dataset(
        {
            "quantiles": (("half", "type_or_any", "point", "level"), marginals.quantiles),
            "bounds": (("end", "point"), marginals.bounds),
        }
    )


def layout_of(fit: xr.Dataset) -> Layout:
    """The variable and the place of each of a fit's points."""
    cells = fit["cell"].values
    names = np.array(fit.attrs.get("generates", "rsds").split())
    numbers = fit["point_variable"].values if "point_variable" in fit else np.zeros(len(cells), dtype=int)
    return Layout(names[numbers], cells, places_of(fit).lat[cells])


def marginals_of(fit: xr.Dataset, driver: str = "given") -> Marginals:
    own = fit.sel(driver=driver) if "driver" in fit.dims else fit
    climate = Climate(own["mean"].values, own["variance"].values)
    return Marginals(climate, own["quantiles"].values, own["bounds"].values)


def drawing_from(fit: xr.Dataset, driver: str, of_model: bool) -> Draw:
    """The function that draws a fit's (time, point) values for a sequence of types, which may be a climate model's."""
    marginals = marginals_of(fit, driver)
    if "driver" not in fit.dims:
        dependence = Dependence(*(fit[name].values for name in ("root", "memory", "slow_share")))
        return Generator(marginals, dependence).clearness
    own = fit.sel(driver=driver)
    generator = JointGenerator(
        marginals,
        own["lowest"].values,
        Neighbours(*(own[name].values for name in ("neighbour_slopes", "usual_shift", "remainder"))),
        own["root"].values,
        Persistence(own["daily_step"].values, own["loadings"].values, float(own["year_memory"])),
    )
    return lambda types, days, random: generator.values(types, days, random, recentre=of_model)
