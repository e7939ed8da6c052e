"""Fits a method patch by patch.

A fit has the dimension `patch`. Tables of the model's side run along `neighbour`, the sites of a patch's window, and
the others along `point`, its own sites. Both are padded, where `neighbour_cell` and `cell` are -1.
"""

from typing import NamedTuple

import dask
import numpy as np
import xarray as xr

from sunwind.core.geometry.places import Places
from sunwind.core.seeding import stream
from sunwind.stages.wind.adjustment import COMMON_TABLES, adjust_sites, fit_sites, training_set
from sunwind.stages.wind.held_out import MOST_HELD_OUT_SITES, Sample, years_of_parity
from sunwind.stages.wind.kernels.patches import Window
from sunwind.stages.wind.kernels.record import Record, State
from sunwind.stages.wind.local.survey import Survey
from sunwind.stages.wind.methods import load_method
from sunwind.stages.wind.methods.contract import Domain, Options, SiteTable, TrainingSet
from sunwind.store.parts import PATCH
from sunwind.store.tiles import Output, Tile, map_tiles

SAMPLED_PATCHES = 6
PLACE_TABLES = {
    "cell": SiteTable("number of the place"),
    "neighbour_cell": SiteTable("number of the place", before_map=True),
}


class Fitted(NamedTuple):
    """One patch."""

    window: Window
    state: State
    model: Record  # all its training years, in the window


class PatchFitter:
    """Fits what all patches share at once, and any patch on demand. With `held_out`, only on the even years."""

    def __init__(self, survey: Survey, options: Options, notes: list[str], held_out: bool = False) -> None:
        self.survey = survey
        self.options = options
        self.held_out = held_out
        prepare = getattr(load_method(options.method), "prepare", None)
        self.is_joint = prepare is not None
        domain = Domain(survey.position, survey.layout.knots, self._training)
        self.shared = prepare(domain, options, notes) if prepare else None

    def fit(self, patch: int) -> Fitted:
        layout = self.survey.layout
        window = layout.window(patch) if self.is_joint else layout.alone(patch)
        pair = self.survey.pair(window.sites)
        sides = self._used(pair.reference), self._used(pair.model)
        return Fitted(
            window, fit_sites(*sides, pair.position, self.options, [], window, self.shared), pair.model
        )

    def tried(self, sites: np.ndarray) -> tuple[np.ndarray, State]:
        """Adjust the model at these sites, in the years that are judged. Also return the state of one patch."""

        def work(patch: int) -> tuple[np.ndarray, np.ndarray, State]:
            window, state, model = self.fit(patch)
            speeds = adjust_sites(
                state, years_of_parity(model, 1) if self.held_out else model, self.options.method
            )
            own = window.sites[window.own]
            return own[np.isin(own, sites)], speeds[:, np.isin(own, sites)], state

        patches = [n for n, own in enumerate(self.survey.layout.patches) if np.isin(own, sites).any()]
        found, speeds, states = zip(*dask.compute(*map(dask.delayed(work), patches)), strict=True)
        return np.take(np.hstack(speeds), np.argsort(np.concatenate(found)), axis=1), states[0]

    def lazy_tables(self, like: State) -> xr.Dataset:
        """Return the tables of all patches. `like` is the state of any one, which shows their shapes."""
        layout = self.survey.layout
        wide = layout.widest if self.is_joint else layout.largest
        described = {**PLACE_TABLES, **COMMON_TABLES, **load_method(self.options.method).TABLES}
        outputs = {
            name: Output(_sizes(described[name], (), wide, layout.largest), np.int32) for name in PLACE_TABLES
        }
        for name, table in like.items():
            if name in described:
                dtype = np.float32 if table.dtype.kind == "f" else table.dtype.type
                outputs[name] = Output(_sizes(described[name], table.shape, wide, layout.largest), dtype)

        def tables(tile: Tile) -> State:
            window, state, _ = self.fit(tile[0].start)
            cells = self.survey.cells[window.sites]
            state |= {"cell": cells[window.own], "neighbour_cell": cells}
            return {
                name: _padded(state[name], output, -1 if name in PLACE_TABLES else 0)
                for name, output in outputs.items()
            }

        count = len(layout.patches)
        first = self.survey.position[[patch[0] for patch in layout.patches]]
        patches = Places((PATCH,), (count,), first[:, 0], first[:, 1], {})
        state = map_tiles(tables, patches, outputs, [range(count + 1)])
        for name in outputs:
            state[name].attrs = {"long_name": described[name].meaning}
        if self.is_joint:
            state["knot_cell"] = (
                "shared_knot",
                self.survey.cells[layout.knots],
                {"long_name": "number of the place"},
            )
        return state

    def _used(self, record: Record) -> Record:
        return years_of_parity(record, 0) if self.held_out else record

    def _training(self, sites: np.ndarray) -> TrainingSet:
        pair = self.survey.pair(sites)
        return training_set(self._used(pair.reference), self._used(pair.model), pair.position, self.options)[
            0
        ]


def sampled_sites(survey: Survey) -> np.ndarray:
    """Choose the sites at which the scheme is judged, from a few patches that lie far apart."""
    layout = survey.layout
    sites = np.sort(np.concatenate([layout.patches[n] for n in layout.some_patches(SAMPLED_PATCHES)]))
    return np.sort(stream("validation sites").permutation(sites)[:MOST_HELD_OUT_SITES])


def sample_of(survey: Survey) -> Sample:
    """The sampled sites, each adjusted with its whole window."""
    sites = sampled_sites(survey)

    def adjusted(options: Options, notes: list[str], held_out: bool) -> np.ndarray:
        return PatchFitter(survey, options, notes, held_out).tried(sites)[0]

    return Sample(survey.pair(sites), adjusted)


def _sizes(table: SiteTable, shape: tuple[int, ...], wide: int, largest: int) -> dict[str, int]:
    sizes = {dim: wide if dim == "from_point" else size for dim, size in zip(table.dims, shape, strict=False)}
    return sizes | ({"neighbour": wide} if table.before_map else {"point": largest})


def _padded(table: np.ndarray, output: Output, filling: int) -> np.ndarray:
    padded: np.ndarray = np.full(tuple(output.leading.values()), filling, output.dtype)
    padded[tuple(map(slice, table.shape))] = table
    return padded
