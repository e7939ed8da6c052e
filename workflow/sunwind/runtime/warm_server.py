"""A process that imports the heavy libraries once, and is forked for each local job.

Importing them takes a job over 1.5 s, which is most of a small study. The job's own process stays, as a stand-in that
Snakemake can wait for or kill: see warm_start.py. Anything amiss here only makes jobs start as usual.
"""

import atexit
import contextlib
import gc
import importlib
import json
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Iterable
from pathlib import Path

ADDRESS = "SUNWIND_WARM_ADDRESS"
FORKED = "SUNWIND_WARM_JOB"  # set within a job that this server runs
SWITCH = "SUNWIND_WARM_START"
LIBRARIES = (
    *("snakemake.io", "snakemake.iocontainers", "snakemake.logging", "pydantic", "threadpoolctl"),
    *("xarray", "dask.array", "distributed", "zarr", "numcodecs", "cftime", "netCDF4", "pint"),
    *("scipy.linalg", "scipy.special", "scipy.spatial", "scipy.optimize", "scipy.sparse.csgraph"),
    *("matplotlib.figure", "matplotlib.backends.backend_agg", "PIL.Image", "numba"),
    *(
        "sunwind.study.model",
        "sunwind.inputs.ingest.pipeline",
        "sunwind.runtime.saving",
        "sunwind.stages.common.running",
    ),
)


def start(modules: Iterable[str]) -> None:
    """Serve the jobs of this process, which use these `modules`.

    Only on Linux: elsewhere system libraries do not survive a fork.
    """
    if sys.platform != "linux" or os.environ.get(SWITCH) == "0":
        return
    folder = tempfile.mkdtemp(prefix="sunwind-")  # only its owner can reach the socket
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    address = str(Path(folder, "socket"))
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        listener.bind(address)
        listener.listen(1024)
        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
        command = [sys.executable, "-P", "-m", __name__, str(listener.fileno()), *modules]
        server = subprocess.Popen(
            command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=os.environ | one_thread
        )
        atexit.register(server.communicate)  # closing its input ends it, as does this process' death
        os.environ[ADDRESS] = address


def _serve(listener: socket.socket, modules: Iterable[str]) -> None:
    for library in LIBRARIES:
        importlib.import_module(library)
    # A fault in these shows in the job that needs them, with its log.
    for module in modules:
        with contextlib.suppress(Exception):
            importlib.import_module(module)
    with contextlib.suppress(Exception):
        importlib.import_module("sunwind.runtime.rehearsal").rehearse()
    gc.freeze()
    while listener in select.select([listener, sys.stdin], [], [])[0]:
        connection = listener.accept()[0]
        if os.fork() == 0:
            try:
                listener.close()
                _supervise(connection)
            finally:
                os._exit(0)
        connection.close()
        with contextlib.suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with contextlib.suppress(ChildProcessError):
        while os.wait():  # so that the jobs' time and memory count towards Snakemake's own
            pass


def _supervise(connection: socket.socket) -> None:
    """Runs one job, ends it if its stand-in or Snakemake dies, and tells the stand-in how it ended."""
    streams = socket.recv_fds(connection, 1, 3)[1]
    request = json.loads(connection.makefile("rb").readline())
    if request["python"] != sys.executable:
        return
    connection.sendall(b"started\n")
    if (worker := os.fork()) == 0:
        os.close(connection.detach())
        _run(request, streams)

    def end_with_the_stand_in() -> None:
        select.select([connection, sys.stdin], [], [])  # either is readable only once it is closed
        if not ended.is_set():
            os.kill(worker, signal.SIGKILL)

    ended = threading.Event()
    threading.Thread(target=end_with_the_stand_in, daemon=True).start()
    status = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
    ended.set()
    connection.sendall(b"%d\n" % status)


def _run(request: dict, streams: list[int]) -> None:
    status = 1
    try:
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
        os.chdir(request["folder"])
        os.environ.clear()
        os.environ.update(request["environment"] | {FORKED: "1"})
        tempfile.tempdir = None
        runpy.run_path(request["script"], run_name="__main__")
        status = 0
    except SystemExit as ending:
        status = 1 if ending.code else 0
    except Exception:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(status)


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        _serve(socket.socket(fileno=int(sys.argv[1])), sys.argv[2:])
    os._exit(0)
