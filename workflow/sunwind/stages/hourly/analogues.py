"""Shapes from analogue days: the method of fragments, with one day for all places and variables of a region."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from sunwind.core.errors import InputError
from sunwind.core.seeding import Key, stream
from sunwind.stages.hourly.kernels.library import borrowed
from sunwind.stages.hourly.kernels.regions import blend, centres_of, weights_of
from sunwind.stages.hourly.kernels.selection import draw_analogues
from sunwind.stages.hourly.library import (
    LEAST_SPEED,
    Lender,
    Library,
    Offer,
    standardised,
)

VOTERS = 12  # the places of a region whose weather chooses its days


class Analogues:
    """The days are drawn once for each region, so no place's hours depend on the tile that it lies in."""

    def __init__(self, library: Library, key: Key, alive: np.ndarray) -> None:
        """`alive` numbers the cells that have data."""
        self.library = library
        self.daily = library.daily
        self.key = key
        position = self.daily.position[alive]
        self.centres = position[centres_of(position)]
        region_of = KDTree(self.centres).query(position)[1]
        self.drawn = [self._draw(region, alive[region_of == region]) for region in range(len(self.centres))]

    def shapes(self, variable: str, cells: np.ndarray, means: np.ndarray) -> Iterator[np.ndarray]:
        """The shapes of each cell's days."""
        lenders = [self.library.lender(variable, cell) for cell in cells]
        offers = self.library.offers(variable, lenders)
        for cell, lender, own in zip(cells, lenders, means, strict=True):
            weights = weights_of(self.daily.position[cell], self.centres)
            regions = np.flatnonzero(weights)
            wanted = self._wanted(variable, own, cell)
            shapes = [
                self._borrowed(variable, int(region), lender, offers[lender], wanted) for region in regions
            ]
            yield (
                shapes[0]
                if len(shapes) == 1
                else blend(np.array(shapes), weights[regions], self.daily.days.month)
            )

    def _chance(self, region: int) -> np.ndarray:
        return stream(*self.key, "analogues", int(region)).random(len(self.daily.days))

    def _wanted(self, variable: str, means: np.ndarray, cell: int) -> np.ndarray:
        return self.daily.clearness(means, cell) if variable == "rsds" else means

    def _draw(self, region: int, cells: np.ndarray) -> tuple[np.ndarray, bool]:
        """The region's analogue of each day, and whether it was drawn from the opposite season."""
        cells = cells[np.unique(np.linspace(0, len(cells) - 1, VOTERS).round().astype(int))]
        wanted, offered, whole = [], [], []
        for variable in self.library.variables:
            lenders = [self.library.lender(variable, cell) for cell in cells]
            offers = self.library.offers(variable, lenders)
            for cell, lender, means in zip(cells, lenders, self.daily.read(variable, cells), strict=True):
                own = self._wanted(variable, means, cell)
                ours, theirs = standardised(variable, own, offers[lender].means)
                wanted.append(ours)
                offered.append(theirs)
                whole.append(np.isfinite(offers[lender].means))
        usable = np.any(whole, axis=0) if np.any(whole) else np.ones(len(self.library.seasons), bool)
        seasons = self.library.seasons_at(lender)
        days = draw_analogues(
            np.hstack(wanted), seasons, self._chance(region), np.hstack(offered), self.library.seasons, usable
        )
        return days, lender.opposite

    def _borrowed(
        self, variable: str, region: int, lender: Lender, offer: Offer, wanted: np.ndarray
    ) -> np.ndarray:
        """The lender's shapes on the region's days. Where it lacks such a day, one of its own stands in."""
        days, opposite = self.drawn[region]
        # A dark day has no mean clearness, and can still have a shape.
        whole = np.isfinite(np.einsum("dh->d", offer.shapes[:, :24]) if variable == "rsds" else offer.means)
        lacking = ~whole[days] | (opposite != lender.opposite)
        if lacking.any():
            if not whole.any():
                raise InputError(
                    f"the reference has no run of 24 hours of {variable} to lend. Give a longer one."
                )
            ours, theirs = standardised(variable, wanted, offer.means)
            seasons = self.library.seasons_at(lender)[lacking]
            days = days.copy()
            days[lacking] = draw_analogues(
                ours[lacking], seasons, self._chance(region)[lacking], theirs, self.library.seasons, whole
            )
        level = np.zeros_like(wanted, np.float32) if variable == "rsds" else offer.means[days]
        scale = np.ones_like(level)
        if variable == "sfcWind":
            scale = np.sqrt(np.maximum(wanted, 0) / np.maximum(level, LEAST_SPEED))
        return borrowed(offer.shapes, days, level, scale)
