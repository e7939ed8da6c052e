"""How well a fit follows its reference. The figures are kept with the fit, for all that is made from it."""

from typing import ClassVar

import numpy as np

from sunwind.stages.regression.kernels.diagnostics import anomaly_correlation
from sunwind.stages.regression.kernels.posterior import Posterior
from sunwind.stages.regression.kernels.sample import Sample, harmonics_of
from sunwind.stages.regression.training import Training, TrainingTile
from sunwind.store.tiles import Output

SEASONAL_HARMONICS = 4


class Agreement:
    """Gathers one tile's predictions of the training days, group by group."""

    LONG_NAMES: ClassVar = {
        "residual_sd": "standard deviation of the reference about the prediction",
        "prediction_correlation": "correlation of the reference's daily anomalies with the prediction's",
        "correlation": "correlation of the reference's daily anomalies with a predictor's",
        "unpaired_days": "number of the reference's training days on which a predictor has no value",
    }

    @staticmethod
    def outputs(training: Training) -> dict[str, Output]:
        return {
            "residual_sd": Output({}),
            "prediction_correlation": Output({}),
            "correlation": Output({"predictor": len(training.predictors)}),
            "unpaired_days": Output({}, np.int32),
        }

    def __init__(self, data: TrainingTile) -> None:
        self.data = data
        self.fitted = np.full(data.y.shape, np.nan)
        self.freedom = np.zeros(len(data.y))
        self.squares = np.zeros(len(data.y))  # of the reference, about each group's mean

    def add(self, group: int, sample: Sample, posterior: Posterior) -> None:
        layout = self.data.training.layouts[group]
        design = sample.columns[:-1] + sample.centre[:-1, :, None, None]
        fitted = np.einsum("ck,kcys->cys", posterior.location[:, 0], design)
        self.fitted[:, layout.position[layout.used]] = np.where(sample.present, fitted, np.nan)[
            :, layout.used
        ]
        self.freedom += np.nan_to_num(posterior.degrees_of_freedom[:, 0])
        self.squares += np.einsum("cys,cys->c", sample.columns[-1], sample.columns[-1])

    def figures(self) -> dict[str, np.ndarray]:
        y = self.data.y
        freedom = np.where(self.freedom > 0, self.freedom, np.nan)
        cycle = harmonics_of(self.data.training.days, SEASONAL_HARMONICS)
        [correlation] = anomaly_correlation(y, self.fitted[None], cycle)
        # Many coefficients on a short record would explain some of any weather.
        unexplained = (1 - correlation**2) * np.isfinite(self.fitted).sum(axis=1) / freedom
        explained = np.clip(1 - unexplained, 0, 1)
        if (own := self.data.training.reference_errors.get("predictive_sd")) is not None:
            # The truth varies more than a reference that is itself a prediction.
            hidden = np.nan_to_num(own[self.data.cells]) ** 2 * freedom
            explained *= self.squares / np.maximum(self.squares + hidden, 1e-300)
        return {
            "residual_sd": np.sqrt(np.nansum((y - self.fitted) ** 2, axis=1) / freedom),
            "prediction_correlation": np.sqrt(explained),
            "correlation": anomaly_correlation(y, self.data.x, cycle),
            "unpaired_days": self.data.unpaired,
        }
