"""The setting that every script runs in: a log, a thread limit, progress, and errors without tracebacks."""

import errno
import logging
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sunwind.core.errors import InputError
from sunwind.core.progress import Progress, log
from sunwind.runtime.allocator import keep_freed_memory
from sunwind.runtime.dask_cluster import computing_at
from sunwind.runtime.warm_server import FORKED
from sunwind.store.atomic import turn_at

ERROR_MARK = "Error in "
HOLD_ERRORS = "SUNWIND_HOLD_ERRORS"


def run(main: Callable[[Any], None], snakemake: Any) -> None:
    """Run a script. Its rule's `subject` parameter, such as "dataset 'observed'", heads every message."""
    subject, log_path, threads = snakemake.params.subject, snakemake.log[0], snakemake.threads
    _start_log(subject.partition(" (")[0], log_path)
    _limit_threads(threads)
    keep_freed_memory()
    started = time.monotonic()
    log.debug("started %s with %d thread(s)", "warm" if os.environ.get(FORKED) else "cold", threads)
    try:
        scheduler = (snakemake.config.get("execution") or {}).get("scheduler")
        with computing_at(scheduler), turn_at(snakemake.output[0]):
            main(snakemake)
    except KeyboardInterrupt:
        sys.exit(130)
    except InputError as error:
        _fail(subject, log_path, str(error))
    except Exception as error:
        if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            _fail(
                subject,
                log_path,
                "the disk or its quota is full. Free some space and run the same command again.",
            )
        log.debug("an unexpected fault; please report it", exc_info=True)
        raise
    log.debug("finished in %.1f s", time.monotonic() - started)
    # Every output is closed and renamed by now, and unloading the libraries would take half a second.
    logging.shutdown()
    sys.stdout.flush()
    os._exit(0)


def hold_errors() -> None:
    """Have jobs leave their errors to `recent_errors`. A module's handlers never run, so there they print them."""
    os.environ[HOLD_ERRORS] = "1"


def recent_errors(folder: str | Path, since: float) -> list[str]:
    """The messages of the jobs that have failed on bad input, each cause once."""
    logs = (path for path in sorted(Path(folder).rglob("*.log")) if path.stat().st_mtime >= since)
    parts = (path.read_text(encoding="utf-8").partition(f"\n{ERROR_MARK}") for path in logs)
    return list(dict.fromkeys(ERROR_MARK + message.strip() for _, found, message in parts if found))


def _fail(subject: str, log_path: str, message: str) -> None:
    # The workflow prints this once the run has ended, where the user looks first.
    text = f"\n{ERROR_MARK}{subject}: {message}\n"
    try:
        with Path(log_path).open("a", encoding="utf-8") as file:
            file.write(text)
        held = HOLD_ERRORS in os.environ
    except OSError:
        held = False
    if not held:
        sys.stderr.write(text)
    sys.exit(1)


def _start_log(subject: str, log_path: str) -> None:
    Path(log_path).parent.mkdir(parents=True, exist_ok=True)
    Path(log_path).write_text("")
    to_file = logging.FileHandler(log_path, encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    to_screen = logging.StreamHandler()
    to_screen.setLevel(logging.INFO)
    to_screen.setFormatter(logging.Formatter("%(subject)s: %(message)s", defaults={"subject": subject}))
    log.setLevel(logging.DEBUG)
    log.handlers = [to_file, to_screen]
    log.propagate = False
    logging.raiseExceptions = False
    logging.captureWarnings(True)
    logging.getLogger().handlers = [to_file]


def _limit_threads(threads: int) -> None:
    """Dask gets the job's threads. BLAS gets one in each, so that sums do not depend on `--cores`."""
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    if "numpy" in sys.modules and FORKED not in os.environ:  # the warm server loaded BLAS with one thread
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
    if "numba" not in sys.modules:
        os.environ["NUMBA_NUM_THREADS"] = str(threads)
    if "zarr" in sys.modules:
        sys.modules["zarr"].config.set({"threading.max_workers": threads})
    if "numcodecs.blosc" in sys.modules:
        sys.modules["numcodecs.blosc"].use_threads = False  # type: ignore[attr-defined]
    if "dask" in sys.modules:
        _limit_dask(threads)


def _limit_dask(threads: int) -> None:
    import dask
    from dask.callbacks import Callback

    dask.config.set(scheduler="threads" if threads > 1 else "synchronous", num_workers=threads)
    running: dict[int, Progress] = {}

    def start(graph: Any, state: dict[str, Any]) -> None:
        running[id(state)] = Progress("computing", len(state["ready"]) + len(state["waiting"]))

    def finish_task(key: Any, result: Any, graph: Any, state: dict[str, Any], worker: Any) -> None:
        running[id(state)].advance()

    Callback(start_state=start, posttask=finish_task).register()
