"""Blocks of any shape come back as the same values by tile."""

import itertools

import dask
import numpy as np
import pytest
import xarray as xr

import sunwind
from sunwind.core.geometry.places import regular_grid
from sunwind.inputs.ingest import blocks, retile
from sunwind.inputs.ingest.overlapping import overlapped
from sunwind.synthetic.radiation import shortwave
from sunwind.synthetic.weather import Weather, daily_axis

PLACES = regular_grid(np.arange(20.0), np.arange(37.0))


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    monkeypatch.setattr(retile, "MOST_VALUES_IN_MEMORY", 1)
    monkeypatch.setattr(retile, "STACK_VALUES", 20 * PLACES.size)


def windows_of(*cuts):
    return list(itertools.product(*([slice(*ends) for ends in itertools.pairwise(axis)] for axis in cuts)))


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("leading", [{}, {"member": 2}, {"height": 2}])
def test_stacked_and_cut_blocks_come_back_whole(tmp_path, threads, leading):
    sizes = {"time": 60, **leading}
    values = np.random.default_rng(0).random((*sizes.values(), *PLACES.shape), dtype=np.float32)
    windows = windows_of([0, 3, 4, 9, 12, 15, 40, 42], [0, 20], [0, 37])
    windows += windows_of([42, 50, 60], [0, 7, 20], [0, 18, 37])
    parts = (values[time, ..., rows, columns] for time, rows, columns in windows)
    with dask.config.set(num_workers=threads):
        found = retile.retile(windows, parts, sizes, PLACES, tmp_path)
    np.testing.assert_array_equal(found.transpose("time", ...).values, values)


@pytest.mark.parametrize("stop", [5, 60])
def test_an_error_of_the_writing_thread_stops_the_job(tmp_path, monkeypatch, stop):
    def full_disk(space, steps):
        raise OSError("no space left")

    monkeypatch.setattr(retile, "_shares", full_disk)
    windows = windows_of(range(0, stop + 1, 5), [0, 20], [0, 37])
    parts = (np.zeros((5, *PLACES.shape), dtype=np.float32) for _ in windows)
    with dask.config.set(num_workers=2), pytest.raises(OSError, match="no space"):
        retile.retile(windows, parts, {"time": stop}, PLACES, tmp_path)


def test_the_error_of_the_earlier_block_comes_first():
    def parts():
        yield (), np.zeros(1)
        raise OSError("the second block is damaged")

    def check(window, block):
        raise ValueError("the first block is implausible")

    with dask.config.set(num_workers=2), pytest.raises(ValueError, match="first block"):
        list(overlapped(check, parts(), np.size))


def test_two_threads_ingest_what_one_does(monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_VALUES", 7 * PLACES.size)
    data = shortwave(Weather(1), daily_axis(2001, 2001)[:60], PLACES)
    data[[3, 30, 59], 5, 5] = 900
    found = []
    for threads in (1, 2):
        with dask.config.set(num_workers=threads):
            found.append(sunwind.load(data, "rsds"))
    xr.testing.assert_identical(*found)
    assert found[1].attrs["impossible_values"] == 3
    np.testing.assert_array_equal(found[1]["rsds"], data.where(data < 900))
