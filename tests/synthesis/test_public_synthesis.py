"""Members, hours and the UTC offset go through both generators, and a further method needs one line."""

import sys
import types

import numpy as np
import pytest
import xarray as xr

from regrid_cases import scattered
from sunwind import InputError
from sunwind.core.calendars import days_of
from sunwind.core.geometry.places import places_of
from sunwind.stages.common.job import Input, Job
from sunwind.stages.synthesis import steps
from sunwind.stages.synthesis.clearness.means import as_array
from sunwind.stages.synthesis.ensemble import ensemble, synthetic_axis
from sunwind.stages.synthesis.methods import METHODS
from sunwind.stages.synthesis.records import top_of_atmosphere
from sunwind.stages.synthesis.spec import Synthesis
from sunwind.stages.synthesis.summary import summary
from sunwind.store.reading import open_store
from sunwind.store.writing import write_store
from sunwind.study.model import Study
from sunwind.synthesis import circulation, clearness
from sunwind.synthetic.circulation import pressure_and_sun
from sunwind.synthetic.weather import daily_axis

SITES = scattered(2)
FIELD, SUN = pressure_and_sun(1, daily_axis(2001, 2002), SITES)
TABLE = as_array(np.full((12, 2), 0.5), SITES)
FITS = {
    circulation: lambda records: circulation.fit(records, FIELD, types=2),
    clearness: lambda records: clearness.fit(reference=records),
}


@pytest.fixture(scope="module")
def states():
    return {generator: fit(SUN) for generator, fit in FITS.items()}


@pytest.mark.parametrize("generator", FITS, ids=["circulation", "clearness"])
def test_hourly_members_are_fitted_by_the_first_ones_local_days(generator, states, tmp_path):
    hours = SUN.astype(float).isel(time=np.arange(24 * len(SUN)) // 24)
    hours["time"] = xr.date_range("2001-01-01 05:00", periods=len(hours), freq="h")
    runs = xr.concat([hours, hours / 2], "member").assign_attrs(step="hour", utc_offset=-5)
    state = FITS[generator](runs)
    assert "`reference` has 2 members" in state.attrs["warnings"]
    write_store(state, tmp_path / "fit.zarr")
    result = generator.apply(open_store(tmp_path / "fit.zarr"))
    assert result.attrs["utc_offset"] == result["rsds"].attrs["utc_offset"] == -5
    np.testing.assert_allclose(result["rsds"], generator.apply(states[generator])["rsds"], rtol=1e-4)


def test_the_days_are_those_of_the_means_and_for_a_table_those_of_the_records():
    records = SUN.assign_attrs(utc_offset=1)
    assert clearness.apply(clearness.fit(TABLE, records)).attrs["utc_offset"] == 1
    assert clearness.apply(clearness.fit(SUN.assign_attrs(utc_offset=3), records)).attrs["utc_offset"] == 3
    datasets = {
        name: {"variable": "rsds", "path": "x.nc", "utc_offset": n} for name, n in (("a", 1), ("b", 3))
    }
    task = {"method": "clearness", "reference": "a"}
    tasks = {"table": task | {"monthly_means": "means.csv"}, "dataset": task | {"monthly_means": "b"}}
    study = Study.model_validate({"name": "s", "datasets": datasets, "synthesis": tasks})
    assert [study.kind(name).utc_offset for name in tasks] == [1, 3]


def test_monthly_means_are_taken_over_all_members(states):
    runs = xr.concat([SUN, 0.8 * SUN], "member")
    np.testing.assert_allclose(
        clearness.fit(runs)["clearness"], 0.9 * states[clearness]["clearness"], rtol=1e-5
    )


def test_a_models_members_are_refused(states):
    with pytest.raises(InputError, match="member"):
        circulation.apply(states[circulation], xr.concat([FIELD, FIELD], "member"))


def test_a_result_is_validated_in_any_form_but_at_its_own_places(states):
    state = states[clearness]
    result = clearness.apply(state, members=2).compute()
    expected = clearness.validate(state, result)
    xr.testing.assert_equal(clearness.validate(state, result["rsds"].isel(site=[1, 0]).T), expected)
    first = clearness.validate(state, result.isel(member=0))
    xr.testing.assert_equal(first, clearness.validate(state, result.isel(member=[0])))
    assert not first["pcc"].equals(expected["pcc"])
    with pytest.raises(InputError, match="the result has 1 site"):
        clearness.validate(state, result.isel(site=[0]))
    with pytest.raises(InputError, match="`result` is named 'psl'"):
        clearness.validate(state, FIELD)


def test_a_fit_of_the_other_method_is_refused(states):
    for generator, other in ((clearness, circulation), (circulation, clearness)):
        with pytest.raises(InputError, match="no fitted state of c"):
            generator.apply(states[other])


def test_a_library_may_be_a_file_but_no_misspelt_word(tmp_path):
    path = tmp_path / "library.csv"
    head = "matrix,monthly_kt_up_to,daily_kt_min,daily_kt_max,from_state,p1,p2\n"
    path.write_text(head + "1,1,0.1,0.8,1,0.6,0.4\n1,1,0.1,0.8,2,0.3,0.7\n")
    np.testing.assert_allclose(clearness.fit(TABLE, library=path)["transition"], [[[0.6, 0.4], [0.3, 0.7]]])
    with pytest.raises(InputError, match="`library` is 'builtin'"):
        clearness.fit(TABLE, library="builtin")


def test_a_toy_method_needs_one_module_and_one_line(monkeypatch, tmp_path):
    assert Synthesis.model_json_schema()["properties"]["method"]["enum"] == list(METHODS)
    time = synthetic_axis((2001, 2001))
    days = days_of(time)

    def apply(job):
        places = places_of(job.fit())
        half = np.full((len(days), places.size), 0.5)
        return ensemble(
            lambda member: half, job.settings["members"], time, days, places, np.arange(places.size)
        )

    toy = types.SimpleNamespace(
        fit=lambda job: xr.Dataset(coords=places_of(job.series("reference")).coords),
        apply=apply,
        summarise=lambda section, job, state, results: {"members": results["data"].sizes["member"]},
    )
    monkeypatch.setitem(sys.modules, "toy", toy)
    monkeypatch.setitem(METHODS, "half", "toy")
    task = Synthesis.model_construct(method="half", reference=["sun"], members=2)
    assert not list(task.problems(None, "rsds"))
    sun, fit, data = (str(tmp_path / f"{name}.zarr") for name in ("sun", "fit", "data"))
    write_store(SUN.to_dataset().assign_attrs(variable="rsds"), sun)
    inputs = {"reference": [Input("sun", sun, "rsds", False, "mapped", False)]}
    job = Job("toy", 0, task.settings(), inputs, fit_path=fit, result_paths={"data": data})
    write_store(steps.fit(job), fit)
    write_store(steps.apply(job), data)
    np.testing.assert_allclose(open_store(data)["rsds"][1], top_of_atmosphere(days, SITES.lat) / 2, rtol=1e-6)
    assert summary(job)[0]["members"] == 2
