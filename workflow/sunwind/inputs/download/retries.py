"""All waiting: between a service's requests, and before another attempt at one that failed."""

import random
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from time import monotonic, sleep
from typing import Any, TypeVar

from sunwind.core.progress import SECONDS_BETWEEN_REPORTS, log
from sunwind.inputs.download.environment import backoff_seconds
from sunwind.inputs.download.failures import DownloadError, HttpError

FRUITLESS_ATTEMPTS = 6
ALL_ATTEMPTS = 100
LONGEST_WAIT = 120  # in units of the first wait

Result = TypeVar("Result")


class Pace:
    """Keeps to a service's limits, given as {seconds: the most requests within them}."""

    def __init__(self, limits: Mapping[Any, int]) -> None:
        scale = backoff_seconds()
        self._limits = [(seconds * scale, most) for seconds, most in limits.items()]
        self._sent: list[float] = []

    def wait(self) -> None:
        """Call before each request."""
        now = monotonic()
        free = (self._sent[-most] + seconds for seconds, most in self._limits if len(self._sent) >= most)
        due = max([now, *free])
        if due - now > SECONDS_BETWEEN_REPORTS:
            log.info("waiting %.0f s, to keep to the service's limit on requests", due - now)
        if due > now:
            sleep(due - now)
        self._sent.append(due)


def retrying(attempt: Callable[[], Result], progress: Callable[[], int] = lambda: 0) -> Result:
    """An attempt that takes `progress` to a new high starts the count and the waits afresh."""
    first_wait, furthest, fruitless, attempts = backoff_seconds(), progress(), 0, 0
    while True:
        try:
            return attempt()
        except DownloadError as error:
            if not error.transient:
                raise
            attempts += 1
            fruitless = 1 if progress() > furthest else fruitless + 1
            furthest = max(furthest, progress())
            if fruitless == FRUITLESS_ATTEMPTS or attempts == ALL_ATTEMPTS:
                error.add(f"Gave up after {attempts} attempts.")
                raise
            # The jitter keeps parallel jobs from returning in step.
            wait = first_wait * 2 ** (fruitless - 1) * random.uniform(1, 1.25)
            if isinstance(error, HttpError):
                wait = max(wait, min(_asked_wait(error.retry_after), LONGEST_WAIT * first_wait))
            log.info("next attempt in %.0f s, since %s", wait, error)
        sleep(wait)


def _asked_wait(retry_after: str | None) -> float:
    text = (retry_after or "").strip()
    if text.isdecimal():
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return 0
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds()
