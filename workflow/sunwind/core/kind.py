"""What a study knows of a dataset before any value is read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

DAY = "day"
HOUR = "hour"


@dataclass(frozen=True)
class Kind:
    """Each stage says which kinds it takes and makes, so a chain that cannot run is refused before it starts."""

    variables: tuple[str, ...]
    step: str = DAY
    members: bool = False
    utc_offset: float = 0  # of its days, in hours east of UTC
    each: Mapping[str, str] = field(default_factory=dict)  # the values of `each` that it was written out for
    several_heights: bool | None = False  # None where only the files can tell
    height: float | None = None  # of its wind in m, where the study states it
    spread: bool = False  # whether it keeps the wind's deviation within each day
    draws: int | None = None  # the number of joint draws of a kriged field, and None for any other

    def recorded(self) -> dict[str, Any]:
        """The content of a store's attribute `kind`."""
        return {
            "variables": list(self.variables),
            "step": self.step,
            "members": self.members,
            "utc_offset": self.utc_offset,
            "each": dict(self.each),
        }
