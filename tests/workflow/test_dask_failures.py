"""A Dask worker or scheduler that dies in the middle of a job. All of them run on loopback."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pytest
import xarray as xr

# Each of its two tiles says that it has begun, and then waits for the file `go`.
JOB = """
import os, sys, time
from pathlib import Path
from types import SimpleNamespace as Names
import numpy as np
from sunwind.core.geometry.places import regular_grid
from sunwind.runtime.job import run
from sunwind.store.tiles import Output, cells_of, map_tiles
from sunwind.store.writing import write_store

def main(job):
    grid = regular_grid(np.arange(16.0), np.arange(32.0))
    def work(tile):
        Path(f"begun.{os.getpid()}").touch()
        if Path("fatal").exists():
            os._exit(1)
        while not Path("go").exists():
            time.sleep(0.02)
        return {"cell": cells_of(tile, grid.shape).ravel()}
    write_store(map_tiles(work, grid, {"cell": Output({})}), job.output[0])

config = {"execution": {"scheduler": sys.argv[1]}}
run(main, Names(params=Names(subject="it"), log=["log"], threads=1, config=config, output=["result.zarr"]))
"""


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Cluster:
    def __init__(self, folder, stack):
        self.folder = folder
        self.stack = stack
        file = folder / "scheduler.json"
        where = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
        self.scheduler = self.start(
            "-m", "distributed.cli.dask_scheduler", "--port", "0", "--scheduler-file", file, *where
        )
        self.address = json.loads(wait_for(lambda: file.exists() and file.read_text()))["address"]
        self.worker_words = ["-m", "distributed.cli.dask_worker", self.address, "--no-nanny", *where]

    def start(self, *words, stderr=subprocess.DEVNULL):
        process = subprocess.Popen([sys.executable, *words], cwd=self.folder, stderr=stderr, text=True)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def worker(self):
        return self.start(*self.worker_words, "--nthreads", "1", "--local-directory", self.folder)

    def busy_job(self):
        """A job, and the one worker that is in the middle of its first tile."""
        worker = self.worker()
        job = self.start("-c", JOB, self.address, stderr=subprocess.PIPE)
        wait_for((self.folder / f"begun.{worker.pid}").exists)
        return job, worker


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def assert_stopped(job, folder, message):
    said = job.communicate(timeout=180)[1]
    assert job.returncode == 1 and message in said and "Traceback" not in said, said
    assert not list(folder.glob("*result.zarr*"))


def test_a_dead_workers_tiles_go_to_the_next(cluster, tmp_path):
    job, worker = cluster.busy_job()
    (tmp_path / "log").write_text("")
    worker.kill()
    wait_for(lambda: "has no workers" in (tmp_path / "log").read_text())
    (tmp_path / "go").touch()
    cluster.worker()
    assert job.wait(timeout=180) == 0
    np.testing.assert_array_equal(
        xr.open_zarr(tmp_path / "result.zarr")["cell"].values.ravel(), np.arange(512)
    )


def test_a_tile_that_kills_its_workers_stops_the_job(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    (tmp_path / "fatal").touch()
    with ExitStack() as stack:
        job, _ = Cluster(tmp_path, stack).busy_job()
        assert_stopped(job, tmp_path, "died again and again")


def test_a_dead_scheduler_stops_the_job_and_leaves_no_store(cluster, tmp_path):
    job, _ = cluster.busy_job()
    cluster.scheduler.kill()
    assert_stopped(job, tmp_path, "was lost during the job")
