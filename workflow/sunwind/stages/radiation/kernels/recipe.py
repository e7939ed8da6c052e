"""What the name of a radiation method settles: the variable, the time scale, the bound and the variant."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    name: str
    shortwave: bool
    monthly: bool  # whether it maps 31-day running means, and not daily values
    advanced: bool  # whether it has the advanced upper bound, and not the basic one
    variant: int  # how it treats a model that is finer than the reference

    @property
    def normal(self) -> bool:
        """Basic longwave methods use normal distributions; all other parametric ones use beta."""
        return not (self.shortwave or self.advanced)
