"""What the module of a wind method is given, and what it offers."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from sunwind.stages.wind.kernels.patches import Window
from sunwind.stages.wind.kernels.record import Record, State


class Options(NamedTuple):
    """The keys of a task that a method may heed."""

    method: str = "TC"
    covariance: str = "nonstationary"
    transport: str = "symmetric"
    clusters: int = 20
    seed: int = 0
    same_years: bool = True  # whether the reference and the model were cut to one training period


class TrainingSet(NamedTuple):
    """The training years of both sides, at the same sites."""

    reference: Record
    model: Record
    comparable: np.ndarray  # (time, site): marks the model's values that the reference stands for
    position: np.ndarray  # (site, 2): latitude and longitude
    highest: np.ndarray  # by site, the speed at which the output will be cut off
    window: Window | None = None  # in the local scheme, what these sites are
    shared: Any = None  # and what the method's `prepare` returned

    def new_state(self) -> State:
        return {"own": self.window.own} if self.window else {}


class Domain(NamedTuple):
    """All the sites of the local scheme, which may be too many to read."""

    position: np.ndarray  # (site, 2): latitude and longitude
    knots: np.ndarray
    training: Callable[[np.ndarray], TrainingSet]  # reads the sites with these numbers


class SiteTable(NamedTuple):
    """How one array of a fit is stored."""

    meaning: str
    dims: tuple[str, ...] = ()  # those before the site
    dtype: type | None = None  # if it is stored with less precision than it was fitted with
    before_map: bool = False  # whether the local scheme needs it for the whole window


class Method(Protocol):
    """The stage itself masks unfitted months, keeps gaps, clips the speeds and keeps the model's change.

    The local scheme fits a method to each patch alone, unless it also offers `prepare(domain, options, notes)`, which
    finds what all patches share. It then gets whole windows. Its `adjust` returns only the patch's own sites, and so
    do its tables after the map.
    """

    TABLES: Mapping[str, SiteTable]  # describes each array that `fit` returns

    def fit(self, training: TrainingSet, options: Options, notes: list[str]) -> State:
        """Return the fitted arrays by name, with the site as their last axis. Warnings are appended to `notes`."""

    def adjust(self, state: State, data: Record) -> np.ndarray:
        """Return the adjusted speeds as (time, site), and leave `data` as it is."""
