"""How much a download will fetch."""

from typing import NamedTuple

from sunwind.core.progress import log

LARGE_BYTES = 10**10
VALUE_BYTES = 4


class Volume(NamedTuple):
    requests: int
    size: float | None = None  # in bytes, before any compression that the service does not state
    caution: str | None = None  # what the user should know before the first request

    def __str__(self) -> str:
        size = "of unknown size" if self.size is None else f"for up to about {in_bytes(self.size)}"
        return f"{self.requests:,} request(s) {size}"

    def warnings(self) -> list[str]:
        found = [self.caution] if self.caution else []
        if self.size and self.size > LARGE_BYTES:
            found.append(
                f"The download takes up to about {in_bytes(self.size)}, which stay in the cache until "
                "`sunwind cache prune` removes them. A shorter `period` takes less."
            )
        return found


def log_volume(volume: Volume) -> None:
    log.info("%s, less what the cache or the mirror holds", volume)
    for warning in volume.warnings():
        log.warning("%s", warning)


def in_bytes(size: float) -> str:
    for unit, factor in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if size >= factor:
            return f"{size / factor:,.1f} {unit}"
    return f"{size / 1e3:.1f} kB"
