"""The log, and reports on how far long work has come."""

import logging
import time

SECONDS_BETWEEN_REPORTS = 10.0

log = logging.getLogger("sunwind")


class Progress:
    """Logs how far long work has come, every few seconds. Short work stays silent."""

    def __init__(self, what: str, total: float) -> None:
        self.what, self.total, self.done = what, total, 0.0
        self.started = self.reported = time.monotonic()

    def advance(self, amount: float = 1) -> None:
        self.done += amount
        now = time.monotonic()
        if now - self.reported >= SECONDS_BETWEEN_REPORTS and 0 < self.done < self.total:
            self.reported = now
            left = (now - self.started) * (self.total / self.done - 1)
            log.info("%s: %.0f %% done, about %.0f s left", self.what, 100 * self.done / self.total, left)
