"""Least squares on the kriging means m and the harmonics S: y ~ N(b0 + sum b m + S g, sigma^2)."""

from sunwind.stages.regression.kernels.posterior import estimate, quantiles_of
from sunwind.stages.regression.kernels.sample import Sample
from sunwind.stages.regression.methods.contract import Estimator, GroupFit
from sunwind.stages.regression.training import TrainingTile

SEPARATES_KRIGING_ERROR = False


def estimator(data: TrainingTile, folds: bool) -> Estimator:
    """Fit as if the predictors were exact."""

    def fit(group: int, sample: Sample) -> GroupFit:
        posterior = estimate(sample, data.training.errors, joint=False, folds=folds)
        return GroupFit(posterior, quantiles_of(posterior))

    return fit
