"""Tables of monthly means, libraries and keys as users write them; and the Dutch study."""

import calendar
import json

import numpy as np
import pytest
import xarray as xr

from running import snakemake
from sunwind.core.calendars import MONTH_LENGTHS
from sunwind.core.errors import InputError
from sunwind.stages.synthesis.clearness.fitting import fit
from sunwind.stages.synthesis.clearness.library import read_library
from sunwind.stages.synthesis.clearness.means import means_of, monthly_top, read_means
from sunwind.store.notes import warnings_of
from sunwind.study.checks import find_problems
from sunwind.study.model import Study
from sunwind.synthesis import clearness

MEANS = np.linspace(0.3, 0.6, 12)
WATTS = MEANS * monthly_top(np.array([52.0]))[:, 0]
SHORT = list(calendar.month_abbr)[1:]


def written(folder, values, names=SHORT):
    path = folder / "means.csv"
    path.write_text(f"id,lat,lon,{','.join(names[::-1])}\n007,52,5,{','.join(map(str, values[::-1]))}\n")
    return path


@pytest.mark.parametrize(
    "names",
    [
        list(calendar.month_name)[1:],
        [f"KT_{name.upper()} (-)" for name in SHORT],
        *([pattern.format(n) for n in range(1, 13)] for pattern in ("{}", "{:02}", "month_{}")),
        ["Jan.", "Feb.", "März", "Apr.", "Mai", "Juni", "Juli", "Aug.", "Sept.", "Okt.", "Nov.", "Dez."],
    ],
)
def test_months_in_any_ordinary_spelling(tmp_path, names):
    means = read_means(written(tmp_path, MEANS, names))
    assert means.values[:, 0] == pytest.approx(MEANS)
    assert means["site"].item() == "007"


@pytest.mark.parametrize(
    ("units", "factor"),
    [
        ("W m-2", 1),
        ("MJ m-2 day-1", 0.0864),
        ("kWh m-2 day-1", 0.024),
        ("kWh m-2 month-1", 0.024 * MONTH_LENGTHS),
    ],
)
def test_radiation_needs_its_units_and_clearness_none(tmp_path, units, factor):
    path = written(tmp_path, WATTS * factor)
    assert read_means(path, units).values[:, 0] == pytest.approx(MEANS)
    with pytest.raises(InputError, match=f"`units: {units}`"):
        read_means(path)
    with pytest.raises(InputError, match="remove `units`"):
        read_means(written(tmp_path, MEANS), units)


@pytest.mark.parametrize(
    ("values", "names", "message"),
    [
        (MEANS[:11], SHORT[:11], "no columns for December"),
        ([*MEANS[:11], ""], SHORT, "line 2, column 'Dec'"),
        ([1.4, *MEANS[1:]], SHORT, "'1.4' gives a clearness outside"),
        (100 * MEANS, SHORT, "per cent"),
    ],
)
def test_bad_tables(tmp_path, values, names, message):
    with pytest.raises(InputError, match=message):
        read_means(written(tmp_path, values, names))


def test_other_columns_that_look_like_months(tmp_path):
    path = written(tmp_path, [*MEANS, 1, 2, 3], [*SHORT, "lat_dec", "data_set", "m2"])
    assert read_means(path).values[:, 0] == pytest.approx(MEANS)
    with pytest.raises(InputError, match="several columns for January: Jan_sd, Jan"):
        read_means(written(tmp_path, [*MEANS, *MEANS], [*SHORT, *(f"{name}_sd" for name in SHORT)]))


def test_a_long_table_and_units_of_no_radiation(tmp_path):
    with pytest.raises(InputError, match="remove `units`"):
        read_means(written(tmp_path, MEANS), "%")
    (path := tmp_path / "long.csv").write_text("id,lat,lon,month,kt\na,52,5,1,0.3\na,52,5,2,0.4\n")
    with pytest.raises(InputError, match="each month a column"):
        read_means(path)


@pytest.mark.parametrize(
    ("place", "digits", "warning"),
    [("52,{}", 2, ""), ("52,{}", 1, "one more digit"), ("{},52", 2, "swapped")],
)
def test_doubtful_tables_get_a_warning(tmp_path, place, digits, warning):
    values = ",".join(map(str, (0.024 * WATTS).round(digits)))
    rows = "".join(f"s{lon},{place.format(lon)},{values}\n" for lon in (5, 6))
    (path := tmp_path / "means.csv").write_text(f"id,lat,lon,{','.join(SHORT)}\n{rows}")
    found = warnings_of(fit(read_means(path, "kWh m-2 day-1")))
    assert [warning in text for text in found] == [True] * bool(warning)


@pytest.mark.parametrize("offset", [7, -7])
def test_the_default_period_is_that_of_the_days_with_values(offset):
    time = xr.date_range("2001", "2005-12-31T23", freq="h")
    coords = {"time": time, "site": ["a"], "lat": ("site", [10.0]), "lon": ("site", [15.0 * offset])}
    attrs = {"units": "W m-2", "step": "hour", "utc_offset": offset}
    state = clearness.fit(
        xr.DataArray(np.full((len(time), 1), 200.0), coords, ("time", "site"), "rsds", attrs)
    )
    assert "only 5 year(s)" in state.attrs["warnings"]
    assert np.unique(clearness.apply(state)["time"].dt.year).tolist() == [2001, 2002, 2003, 2004, 2005]


def test_a_library_in_one_file(tmp_path):
    path = tmp_path / "library.csv"
    head = "matrix,monthly_kt_up_to,daily_kt_min,daily_kt_max,from_state,p1,p2\n1,1,0.1,0.8,2,0.3,0.7\n"
    path.write_text(head + "1,1,0.1,0.8,1,0.6,0.4\n")
    np.testing.assert_allclose(read_library([path]).transition, [[[0.6, 0.4], [0.3, 0.7]]])
    for rest, message in (("1,1,0.1,0.8,1,0.6,0.1\n", "sum 1"), ("", "each from_state")):
        path.write_text(head + rest)
        with pytest.raises(InputError, match=message):
            read_library([path])


def test_aguiars_library(real_data):
    library = read_library([real_data / "markov/mtm.csv", real_data / "markov/classes.csv"])
    assert library.transition[0, 0, :2] == pytest.approx([0.229, 0.333])
    assert (library.low[9], library.high[9]) == (0.319, 0.865)
    with pytest.raises(InputError, match="List both files"):
        read_library([real_data / "markov/mtm.csv"])


@pytest.mark.parametrize(
    ("keys", "key", "message"),
    [
        ({}, "monthly_means", "needs a table"),
        ({"monthly_means": "sunn"}, "monthly_means", "Did you mean 'sun'"),
        ({"monthly_means": "sun", "units": "W m-2"}, "units", "a dataset has its own"),
        ({"monthly_means": "sun", "formulas": "refitted"}, "formulas", "daily records"),
        ({"reference": "sun", "library": "fited"}, "library", "Did you mean 'fitted'"),
    ],
)
def test_bad_keys(keys, key, message):
    datasets = {"sun": {"variable": "rsds", "path": "sun.nc"}}
    study = Study(name="s", datasets=datasets, synthesis={"t": {"method": "clearness", **keys}})
    assert message in dict(find_problems(study, ["sun.nc"]))[f"synthesis.t.{key}"]


@pytest.mark.slow
def test_the_dutch_study_runs_as_written(real_data, tmp_path):
    (tmp_path / "shared").symlink_to(real_data.parent)
    (folder := tmp_path / "run").mkdir()
    snakemake(folder, study=real_data.parent / "studies/synthesis.yaml")
    task = folder / "results/synthesis/synthesis/from_clearness"
    result, metrics = (
        xr.open_zarr(task / "data.zarr")["rsds"],
        json.loads((task / "metrics.json").read_text()),
    )
    assert result.sizes == {"member": 10, "time": 10958, "site": 12}
    np.testing.assert_allclose(
        means_of(result), read_means(real_data / "netherlands/monthly_clearness.csv"), 0.02
    )
    assert metrics["pcc"]["expected"]["day"]["r2"] >= 0.95
    assert metrics["pcc"]["expected"]["month"]["r2"] >= 0.9
    assert (task / "data.csv").is_file()
