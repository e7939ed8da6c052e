"""Of a large grid only a sample is scored. All data is synthetic."""

import json
import warnings

import dask
import numpy as np
import pytest
import xarray as xr
from scipy.spatial import KDTree

from radiation_cases import modelled, observed
from running import snakemake
from sunwind import InputError, radiation, temperature
from sunwind.core.geometry.places import regular_grid, sites
from sunwind.stages.common.scoring import Scorer, Survey, filled_from_sample, sample_of, sampled_scores
from sunwind.store.tiles import Output, even_cuts
from sunwind.synthetic.temperature import air_temperature
from sunwind.synthetic.weather import Weather, daily_axis

YEARS = (1991, 1994)
GRID = regular_grid(40.25 + 0.5 * np.arange(18), 0.25 + 0.5 * np.arange(18))
CONTINENT = regular_grid(0.1 * np.arange(160), 0.1 * np.arange(200))


def latitudes(places, land, most):
    """A sample whose one score is each place's latitude."""
    scorer = Scorer(
        places,
        even_cuts(places.shape),
        lambda cells: Survey(land[cells], 10.0 * land[cells]),
        lambda cells: {"score": places.lat[cells]},
    )
    scores = sampled_scores(scorer, {"score": Output({}), "training_years": Output({})}, most)
    return scores if scores is None else scores.compute()


def test_the_sample_covers_the_land_evenly_and_finds_an_island():
    land = CONTINENT.lon < CONTINENT.lat / 2
    island = 30 * 200 + 190
    land[island] = True
    scores = latitudes(CONTINENT, land, 400)
    scored = scores["scored"].values.ravel() == 1
    assert sample_of(scores) == {"scored": scored.sum(), "with_data": land.sum()}
    assert 250 < scored.sum() < 600
    assert scored[island]
    assert not scored[~land].any()
    np.testing.assert_array_equal(scores["score"].notnull().values.ravel(), scored)
    np.testing.assert_array_equal(scores["training_years"].values.ravel(), 10 * land)
    points = np.column_stack([CONTINENT.lat, CONTINENT.lon])
    spacing = 0.1 * np.sqrt(land.sum() / scored.sum())
    assert KDTree(points[scored]).query(points[land])[0].max() < 2 * spacing
    filled = filled_from_sample(scores)["score"].values.ravel()
    np.testing.assert_array_equal(np.isfinite(filled), land)
    assert filled[land].mean() == pytest.approx(CONTINENT.lat[land].mean(), abs=0.02)


def test_few_places_with_data_are_all_scored():
    assert latitudes(CONTINENT, CONTINENT.lon < 0.15, 4000) is None
    assert latitudes(CONTINENT, CONTINENT.lon < 0, 4000) is None
    assert latitudes(GRID, GRID.lon > 0, GRID.size) is None


def test_sites_are_sampled_too():
    random = np.random.default_rng(0)
    places = sites([f"s{number}" for number in range(2000)], *random.uniform(0, 50, (2, 2000)))
    assert sample_of(latitudes(places, places.lat > -1, 200))["scored"] == pytest.approx(200, abs=8)


def pair(case):
    if case == "temperature":
        time = daily_axis(*YEARS)
        return (
            temperature,
            air_temperature(Weather(1), time, GRID),
            air_temperature(Weather(2), time, GRID, 280),
        )
    places = {
        "equal": GRID,
        "nested": regular_grid(np.arange(40.5, 48), np.arange(0.5, 9)),
        "interpolated": regular_grid(np.arange(40.1, 47, 0.7), np.arange(0.1, 9, 0.7)),
    }[case]
    return radiation, observed("rlds", places, YEARS), modelled("rlds", GRID, YEARS)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "case",
    [
        "equal",
        *(pytest.param(case, marks=pytest.mark.slow) for case in ("nested", "interpolated", "temperature")),
    ],
)
def test_a_sampled_place_has_the_scores_that_it_has_among_all(case):
    stage, reference, model = pair(case)
    reference = reference.where(reference.lon > 1)
    model = model.where(model.lat > 41)
    options = {"method": "BCldb0" if case == "interpolated" else "BCldb2"} if stage is radiation else {}
    everywhere = stage.validate(reference, model, **options)
    with dask.config.set(scheduler="threads", num_workers=3):
        sample = stage.validate(reference, model, **options, scored_places=60)
    assert "scored" not in everywhere
    assert 30 < sample["scored"].sum() < 100
    xr.testing.assert_equal(sample["training_years"], everywhere["training_years"])
    for name, scores in everywhere.data_vars.items():
        if "lat" in scores.dims and name != "training_years":
            xr.testing.assert_allclose(sample[name], scores.where(sample["scored"] == 1), atol=1e-5)
    assert (
        sample["ks"].where(sample["scored"] == 1).count()
        == sample["scored"].sum() * sample["ks"][..., 0, 0].size
    )


@pytest.mark.filterwarnings("ignore")
def test_the_safety_net_finds_harm_in_a_part_of_the_grid():
    reference = observed("rlds", GRID, YEARS)
    model = modelled("rlds", GRID, YEARS)
    # Here the model errs one way in odd years and the other way in even ones, so a fit to either doubles the error.
    swinging = observed("rlds", GRID, YEARS) + xr.where(model.time.dt.year % 2 == 1, 20, -20)
    model = model.where((model.lat > 43) | (model.lon > 3), swinging)
    scores = radiation.validate(reference, model, "BCldb2", scored_places=40)
    assert "worse than the raw model" in str(scores.attrs["cautions"])
    assert f"of the {int(scores['scored'].sum())} place(s) checked" in str(scores.attrs["cautions"])


@pytest.mark.parametrize("wrong", [0, -5, 2.5, True, "most"])
def test_a_wrong_count_is_refused(wrong):
    with pytest.raises(InputError, match="whole number of places"):
        radiation.validate(observed(years=YEARS), modelled(years=YEARS), scored_places=wrong)


@pytest.mark.slow
def test_a_study_says_that_it_sampled_and_draws_the_same_in_parts(tmp_path):
    datasets = {}
    for case, variable in (("equal", "rlds"), ("temperature", "tas")):
        for role, data in zip(("reference", "model"), pair(case)[1:], strict=True):
            data.to_netcdf(tmp_path / f"{variable}_{role}.nc")
            datasets[f"{variable}_{role}"] = {"variable": variable, "path": f"{variable}_{role}.nc"}
    tasks = {
        stage: {
            variable: {
                "reference": f"{variable}_reference",
                "model": f"{variable}_model",
                "scored_places": 150,
            }
        }
        for stage, variable in (("radiation", "rlds"), ("temperature", "tas"))
    }
    tasks["radiation"]["rlds"]["method"] = "auto"
    snakemake(tmp_path, study={"name": "sample", "datasets": datasets, "execution": {"tiles": 2}, **tasks})
    results = tmp_path / "results/sample"
    for stage, task, case in (("radiation", "rlds", "equal"), ("temperature", "tas", "temperature")):
        module, reference, model = pair(case)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            options = {"method": "auto"} if module is radiation else {}
            expected = module.validate(reference, model, scored_places=150, **options)
        stored = xr.open_zarr(results / stage / task / "work/validation.zarr")
        np.testing.assert_array_equal(stored["ks"], expected["ks"])
        sample = json.loads((results / stage / task / "metrics.json").read_text())["sample"]
        assert sample == {"scored": int(expected["scored"].sum()), "with_data": GRID.size}
    assert (results / "report.html").read_text().count(
        f"Scored at {sample['scored']} of {GRID.size} places"
    ) >= 2
