import json
import re
import warnings

import pytest
import xarray as xr
from compliance_checker.suite import CheckSuite

from running import jobs_of, snakemake
from sunwind.cli.export import export
from sunwind.synthetic.world import BLEND, LONGWAVE_RISE, MODEL_GRIDS, SHORTWAVE_RATIO, WARMING, WIND_RATIO


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    snakemake(folder)
    return folder / "results/demo"


def metrics(demo, task):
    return json.loads(next(demo.glob(f"*/{task}/metrics.json")).read_text())


def test_a_second_run_does_nothing(demo):
    assert jobs_of(demo.parents[1]) == []


def test_every_store_opens_without_a_warning(demo):
    stores = list(demo.rglob("*.zarr"))
    assert len(stores) >= 12
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for path in stores:
            assert {"sunwind_format", "sunwind_version", "settings", "seed", "inputs"} <= xr.open_zarr(
                path
            ).attrs.keys()


def cf_complaints(file):
    def failed(results):
        for result in results:
            scored, possible = result.value if isinstance(result.value, tuple) else (result.value, True)
            yield from [*result.msgs, *failed(result.children or ())] if scored < possible else ()

    suite = CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(file)) as dataset:
        results, crashes = suite.run_all(dataset, ["cf:1.11"], skip_checks=[])["cf:1.11"]
    return [*failed(results), *crashes]


def test_every_kind_of_result_passes_a_cf_checker(demo, tmp_path):
    assert cf_complaints(demo / "synthetic/psl.nc"), "the checker must be able to fail"
    stores = [*demo.glob("datasets/rlds_*.zarr"), *demo.glob("*/*/data.zarr"), *demo.glob("*/*/fit.zarr")]
    for store in stores:
        export([store], tmp_path / "result.nc", None, force=True, options={})
        assert cf_complaints(tmp_path / "result.nc") == [], store


def test_a_weaker_wind_earns_less(demo):
    total = metrics(demo, "farms")["total"]
    assert 300 * (WIND_RATIO - 1) < total["future"]["change_percent"] < 100 * (WIND_RATIO - 1)
    assert total["future"]["change_revenue"] == pytest.approx(total["future"]["change_mwh"] * 1000 * 0.05)


def test_solar_plants_gain_from_the_sun_and_lose_to_the_warming(demo):
    future = metrics(demo, "parks")["total"]["future"]
    # A clearer sky has more beam, which tilted modules catch better than the ground does.
    assert 1 < future["change_radiation_percent"] / (100 * (SHORTWAVE_RATIO - 1)) < 1.4
    assert future["change_warming_percent"] == pytest.approx(-0.37 * WARMING, rel=0.15)


def test_radiation_finds_the_known_truth(demo):
    for task, change in {"shortwave": 100 * (SHORTWAVE_RATIO - 1), "longwave": LONGWAVE_RISE}.items():
        found = metrics(demo, task)
        scores = found["cross_validation"]
        assert scores[found["method"]]["daily"]["ks"] < scores["raw"]["daily"]["ks"] / 1.8
        assert found["change"]["future"]["corrected"] == pytest.approx(change, rel=0.01)
        assert found["warnings"] == []


def test_regression_finds_the_known_blend(demo):
    slopes = (
        xr.open_zarr(demo / "regression/blend/fit.zarr")["coefficient"]
        .sel(quantile=0.5)
        .mean(["group", "site"])
    )
    for name in MODEL_GRIDS:
        assert float(slopes.sel(term=name)) == pytest.approx(BLEND[name], abs=0.03)


def test_wind_finds_the_known_truth(demo):
    found = metrics(demo, "breeze")
    scores = found["cross_validation"]
    assert scores["TC"]["energy_distance"] < scores["M"]["energy_distance"] / 2
    assert found["change"]["future"]["corrected"] == pytest.approx(100 * (WIND_RATIO - 1), rel=0.01)


def test_the_report_is_offline_and_says_synthetic(demo):
    page = (demo / "report.html").read_text()
    assert "synthetic" in page
    assert page.count("<img") >= 8
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))


def test_the_ensemble_opens_the_report_and_finds_where_models_disagree(demo):
    found = xr.open_zarr(demo / "ensemble/outlook/data.zarr").sel(scenario="high", horizon="2051-2070")
    assert found["model"].values.tolist() == ["alder", "birch", "cedar"]
    assert (found["max"][:, 0] < 0).all() and (found["agreement"][:, -1] < 1).all()
    first = re.search(r"<li>(.*?)</li>", (demo / "report.html").read_text())[1]
    assert re.match(r"Under high, in 2051-2070, the plants make \d+\.\d % less \(3 models", first)
