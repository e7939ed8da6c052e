"""The joint model, with the unknown true predictors integrated out: y ~ N(b0 + sum b m + S g, sigma^2 + sum b^2 v).

m is the kriging mean of a predictor, v its daily kriging variance, and S the harmonics.
"""

from sunwind.stages.regression.kernels.posterior import estimate, quantiles_of
from sunwind.stages.regression.kernels.sample import Sample
from sunwind.stages.regression.methods.contract import Estimator, GroupFit
from sunwind.stages.regression.training import TrainingTile

SEPARATES_KRIGING_ERROR = True


def estimator(data: TrainingTile, folds: bool) -> Estimator:
    """Fit by weighted least squares, in which a day counts less where its kriging error is large."""

    def fit(group: int, sample: Sample) -> GroupFit:
        posterior = estimate(sample, data.training.errors, joint=True, folds=folds)
        return GroupFit(posterior, quantiles_of(posterior))

    return fit
