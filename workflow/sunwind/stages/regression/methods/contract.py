"""What the module of a regression method is given, and what it offers."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from sunwind.stages.regression.kernels.posterior import Posterior
from sunwind.stages.regression.kernels.sample import Sample

if TYPE_CHECKING:
    from sunwind.stages.regression.training import TrainingTile


class GroupFit(NamedTuple):
    """One method's fit to one month group of a tile."""

    posterior: Posterior
    quantiles: np.ndarray  # of the coefficients, as (quantile, term, cell)


Estimator = Callable[[int, Sample], GroupFit]  # it takes a month group's number and its sample


class Method(Protocol):
    """The stage itself pairs the days, predicts from the posterior, and keeps predictions within their limits."""

    # Whether the fit takes a predictor's kriging error out of its own, so that predictions need it again.
    SEPARATES_KRIGING_ERROR: bool

    def estimator(self, data: "TrainingTile", folds: bool) -> Estimator:
        """Return a function that fits each month group of the tile, with `folds` also without each of its years."""
