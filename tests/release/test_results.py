"""A study written for the release runs, and its results keep their paths, their names and their numbers."""

import pytest
import xarray as xr

from release import surface
from release.comparing import assert_same_numbers
from running import sunwind

RECORD = surface.recorded()

# A new copula fit holds these levels by season, as `moved_quantile`. No page names either, and old fits apply.
REPLACED = {"wind/copula/fit.zarr": [("moved_levels", "(level, point)")]}

# Where the release was wrong, single days differ, and each place's mean must hold.
CORRECTED = {
    "wind/clustered/data.zarr": "TC's inverse transform invented storms",
    "wind/clustered/future.zarr": "that too, and the model's change was not kept by season",
    "wind/copula/future.zarr": "the model's change was not kept by season",
}


@pytest.fixture(scope="module")
def results(released, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "data").mkdir()
    for store in released.glob("datasets/*.zarr"):
        dataset = xr.open_zarr(store).drop_encoding()
        dataset[dataset.attrs["variable"]].to_netcdf(folder / f"data/{store.stem}.nc")
    sunwind(folder, "run", surface.STUDY, "--cores", "2")
    return folder / surface.RESULTS


def missing(recorded, read, results):
    """What each recorded file lacks."""
    lacks = {path: sorted(set(names) - set(read(results / path))) for path, names in recorded.items()}
    return {path: names for path, names in lacks.items() if names}


def test_the_results_keep_their_paths_names_and_numbers(results, released):
    """One test, so that tests spread over processes run the study once."""
    assert [path for path in RECORD["paths"] if not (results / path).exists()] == []
    assert missing(RECORD["metrics"], surface.metric_keys, results) == {}
    for path, columns in RECORD["columns"].items():
        assert surface.csv_columns(results / path)[: len(columns)] == columns
    variables = {path: found.items() for path, found in RECORD["variables"].items()}
    assert missing(variables, lambda path: surface.store_variables(path).items(), results) == REPLACED

    for path in (path for path in variables if not path.endswith("fit.zarr")):
        today, then = (xr.open_zarr(folder / path, chunks=None) for folder in (results, released))
        assert set(then.attrs) - {"warnings"} <= set(today.attrs), path
        if path in CORRECTED:
            xr.testing.assert_allclose(
                today["sfcWind"].mean("time").variable, then["sfcWind"].mean("time").variable, rtol=2e-3
            )
        elif path.startswith("regression"):  # the release's intervals ignored the season of the error
            assert_same_numbers(today, then[["rsds"]])
        else:
            assert_same_numbers(today, then)
