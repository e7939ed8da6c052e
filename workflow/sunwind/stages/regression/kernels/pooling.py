"""Pools the posteriors of fits to several conditional draws of the predictors."""

from collections.abc import Sequence

import numpy as np

from sunwind.core.seeding import Key, stream
from sunwind.stages.regression.kernels.posterior import QUANTILES, Posterior

DRAWS_A_MEMBER = 50


class Pool:
    """Gathers the members' posteriors. Of the held-out folds it keeps only sums."""

    def __init__(self) -> None:
        self.members: list[tuple[np.ndarray, ...]] = []

    def add(self, member: Posterior) -> None:
        if not self.members:
            self.first = member
            self.sums = [np.zeros_like(part) for part in member]
        shift = member.location - self.first.location
        parts = member._replace(
            location=shift,
            scale_matrix=member.scale_matrix + shift[..., None] * shift[..., None, :],
            kriging_weight=member.location[..., 1 : member.kriging_weight.shape[-1] + 1] ** 2,
        )
        for total, part in zip(self.sums, parts, strict=True):
            total += part
        own = np.diagonal(member.scale_matrix[:, 0], axis1=1, axis2=2)
        scale = np.sqrt(np.maximum(own, 0))
        self.members.append((member.location[:, 0].copy(), scale, member.degrees_of_freedom[:, 0].copy()))

    def posterior(self) -> Posterior:
        """One Student-t with the mixture's centre and spread, for prediction."""
        mean = Posterior(*(total / len(self.members) for total in self.sums))
        shift = mean.location
        return mean._replace(
            location=self.first.location + shift,
            scale_matrix=mean.scale_matrix - shift[..., None] * shift[..., None, :],
        )

    def quantiles(self, keys: Sequence[Key]) -> np.ndarray:
        """The quantiles of the pooled posterior draws, as (quantile, term, cell). Each cell has its own key."""
        location, scale, freedom = (np.stack(part, axis=-1) for part in zip(*self.members, strict=True))
        found = np.full((len(QUANTILES), location.shape[1], len(keys)), np.nan)
        for cell in np.flatnonzero(np.isfinite(freedom).all(axis=1)).tolist():
            random = stream(*keys[cell])
            chi = random.chisquare(freedom[cell], (DRAWS_A_MEMBER, len(self.members))) / freedom[cell]
            student = random.standard_normal((location.shape[1], *chi.shape)) / np.sqrt(chi)
            draws = location[cell][:, None] + scale[cell][:, None] * student
            found[..., cell] = np.quantile(np.sort(draws.reshape(len(draws), -1)), QUANTILES, axis=1)
        return found
