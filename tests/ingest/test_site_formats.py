"""The same synthetic weather gives the same days in every one-site format, however it was saved again."""

import gzip
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ingest import site_formats as write
from ingest.site_formats import HOUR, LAT, LON, ZONE, weather
from sunwind.core.errors import InputError


class Form(NamedTuple):
    variables: str
    height: float | None = None
    zone: int = 0
    minutes: int = 60
    separator: str | None = None


FORMS = {
    "epw": Form("rsds rlds sfcWind tas", 10, ZONE, separator=","),
    "tmy2": Form("rsds sfcWind tas", 10, ZONE),
    "tmy3": Form("rsds sfcWind tas", 10, ZONE, separator=","),
    "pvgis_csv": Form("rsds sfcWind tas", 10, separator=","),
    "pvgis_json": Form("rsds sfcWind tas", 10),
    "cams": Form("rsds", minutes=15, separator=";"),
    "surfrad": Form("rsds rlds sfcWind tas", 10, minutes=15),
    "solrad": Form("rsds", minutes=15),
    "bsrn": Form("rsds rlds tas", minutes=15),
    "srml": Form("rsds sfcWind tas", 10, -8, minutes=15, separator="\t"),
    "crn": Form("rsds sfcWind tas", 1.5, minutes=5),
    "srw": Form("sfcWind", 80, separator=","),
}


@pytest.fixture
def load(read, tmp_path):
    def run(content, variable="rsds", **keys):
        if isinstance(content, list):
            content = "\n".join(content) + "\n"
        (path := tmp_path / "no_suffix").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read(path, variable=variable, **keys)

    return run


@pytest.fixture
def sites(tmp_path):
    (path := tmp_path / "sites.csv").write_text(f"id,lat,lon\n94255,{LAT},{LON}\n")
    return str(path)


def sample(name, sites):
    """The file's text, its weather, and the keys that it needs."""
    form = FORMS[name]
    rows = weather("2021-01-01" if name == "srw" else "2021-06-14", zone=form.zone, minutes=form.minutes)
    keys = {"srml": {"sites": sites}, "srw": {"height": 80}}.get(name, {})
    return "\n".join(getattr(write, name)(rows)) + "\n", rows, keys


def daily(rows, variable, shift=0):
    """The means of the whole days, on a clock that is `shift` hours ahead."""
    days = rows[variable].set_axis(rows.index + shift * HOUR).resample("D")
    return days.mean()[days.count() == days.count().max()]


def check(result, expected):
    found = result[result.attrs["variable"]].squeeze("site").to_series().dropna()
    assert found.index.strftime("%m-%d").tolist() == expected.index.strftime("%m-%d").tolist()
    assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("name", "variable"), [(name, one) for name, form in FORMS.items() for one in form.variables.split()]
)
def test_values_times_place_and_height(load, sites, name, variable):
    text, rows, keys = sample(name, sites)
    # Midnight in UTC falls in the site's afternoon, so a stamp that is a step off changes the days.
    result = load(text, variable, **keys)
    check(result, daily(rows, variable, -FORMS[name].zone))
    assert (result.lat.item(), result.lon.item()) == (LAT, LON)
    assert variable != "sfcWind" or result.height == FORMS[name].height
    assert variable != "tas" or result.tas.units == "degC"
    assert ("is a typical year" in result.attrs.get("warnings", "")) == (name == "tmy2")


def by_line(change):
    return lambda text, _: "".join(change(line) + "\n" for line in text.splitlines())


def by_cell(new, change=str, width=0):
    def resave(text, old):
        rows = (re.split(f'{old}(?=(?:[^"]*"[^"]*")*[^"]*$)', line) for line in text.splitlines())
        return "".join(new.join([*map(change, row), *[""] * (width - len(row))]) + "\n" for row in rows)

    return resave


def with_comma(cell):
    return cell.replace(".", ",") if re.fullmatch(r"-?\d+\.\d+", cell) else cell


SAVED = {
    "utf-8 with a mark": lambda text, _: text.encode("utf-8-sig"),
    "utf-16": lambda text, _: text.encode("utf-16"),
    "windows": lambda text, _: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text, _: text.replace("\n", "\r").encode("mac_roman"),
    "gzip": lambda text, _: gzip.compress(text.encode()),
    "blank lines": by_line(lambda line: line + "\n"),
    "trailing spaces": by_line(lambda line: line + "  "),
    "trimmed": by_line(str.strip),
    "single spaces": by_line(lambda line: re.sub(" +", " ", line)),
    "no last line end": lambda text, _: text.rstrip(),
}
SAVED_BY_SHEET = {
    "semicolons and decimal commas": by_cell(";", with_comma),
    "commas": by_cell(","),
    "tabs": by_cell("\t"),
    "padded": by_cell(",", width=40),
    "quoted": by_cell(",", lambda cell: '"' + with_comma(cell).replace('"', "") + '"'),
    "titled": lambda text, _: "Weather at the site\n\n" + text,
}


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.slow
def test_saved_again_it_reads_the_same(load, sites, name, subtests):
    text, rows, keys = sample(name, sites)
    form = FORMS[name]
    variable = "sfcWind" if form.height else "rsds"
    for way, resave in (SAVED | SAVED_BY_SHEET if form.separator else SAVED).items():
        with subtests.test(way):
            result = load(resave(text, form.separator), variable, **keys)
            check(result, daily(rows, variable, -form.zone))
            assert (result.lat.item(), result.lon.item()) == (LAT, LON)


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize("harm", ["cut off", "a cell lost", "bare decimal commas"])
def test_damage_is_refused_or_harmless(load, sites, name, harm):
    text, rows, keys = sample(name, sites)
    lines = text.splitlines()
    middle = len(lines) // 2 + 4
    if harm == "cut off":
        lines[middle:] = [lines[middle][: len(lines[middle]) // 2]]
    elif harm == "a cell lost":
        lines[middle] = re.sub(r"[,;\s]+[^,;\s]{1,9}", "", lines[middle], count=1)
    else:
        lines = [line.replace(".", ",") for line in lines]
    variable = "sfcWind" if FORMS[name].height else "rsds"
    if harm == "bare decimal commas" and FORMS[name].separator != "," and name != "pvgis_json":
        check(load(lines, variable, **keys), daily(rows, variable, -FORMS[name].zone))
    else:
        with pytest.raises(InputError, match=r"no_suffix looks like .* cut short or altered"):
            load(lines, variable, **keys)


@pytest.mark.parametrize(
    ("name", "zone", "options"),
    [
        ("epw", ZONE, {"year": write.spliced}),
        ("epw", ZONE, {"year": lambda time: 0}),
        ("epw", ZONE, {"source": "TMYx"}),
        ("tmy3", ZONE, {"year": write.spliced}),
        ("pvgis_tmy", 0, {}),
    ],
)
def test_a_typical_year_is_one_whole_year_in_any_zone(load, name, zone, options):
    rows = weather("2021-01-01", 365, zone=zone)
    result = load(getattr(write, name)(rows, **options), "sfcWind", utc_offset=2)
    check(result, daily(rows.apply(np.roll, shift=2 - zone), "sfcWind"))
    assert set(result.time.dt.year.values) == {1990}
    assert "typical year and no real record" in result.warnings


@pytest.mark.parametrize("name", ["epw", "tmy3"])
@pytest.mark.parametrize("start", ["2020-02-27", "2020-12-30"])
def test_real_years_keep_their_dates(load, name, start):
    rows = weather(start, 5, zone=ZONE)
    result = load(getattr(write, name)(rows), "sfcWind", utc_offset=ZONE)
    check(result, daily(rows, "sfcWind"))
    assert result.time[0] == np.datetime64(start)


def test_a_typical_year_from_nsrdb_is_called_so(load):
    head = ["Source,Location ID,Latitude,Longitude,Time Zone", f"NSRDB,1,{LAT},{LON},{ZONE}"]
    head.append("Year,Month,Day,Hour,Minute,GHI")
    rows = weather("2021-01-01", 365, zone=ZONE).rsds.items()
    lines = [(t, f",{t.month},{t.day},{t.hour},30,{value}") for t, value in rows]
    assert "typical" in load(head + [f"{write.spliced(t)}{rest}" for t, rest in lines]).warnings
    assert "typical" not in load(head + [f"2021{rest}" for _, rest in lines]).warnings


@pytest.mark.parametrize(
    ("name", "zone", "wind", "factor"),
    [("12839.tm2", -5, "Wspd", 0.1), ("703165TY.csv", -9, "wind_speed", 1)],
)
@pytest.mark.slow
def test_the_real_typical_years_that_come_with_pvlib(read, name, zone, wind, factor):
    import pvlib

    path = Path(pvlib.__file__).parent / "data" / name
    table, about = (pvlib.iotools.read_tmy2 if name.endswith("tm2") else pvlib.iotools.read_tmy3)(path)
    result = read(path, utc_offset=zone)
    assert_allclose(
        result.sfcWind[:, 0], factor * table[wind].to_numpy().reshape(365, 24).mean(axis=1), rtol=1e-5
    )
    assert_allclose([result.lat[0], result.lon[0]], [about["latitude"], about["longitude"]], atol=1e-4)


def test_epw_of_quarter_hours(load):
    rows = weather(minutes=15, zone=ZONE)
    check(load(write.epw(rows, per_hour=4)), daily(rows, "rsds", -ZONE))


def test_epw_from_pvgis_is_in_utc_whatever_zone_it_names(load):
    check(load(write.epw(weather(), source="ECMWF/ERA")), daily(weather(), "rsds"))


@pytest.mark.parametrize(
    ("name", "variable", "code"),
    [("epw", "sfcWind", 999), ("epw", "tas", 99.9), ("tmy2", "sfcWind", 99.9), ("tmy3", "tas", -9900),
     ("surfrad", "tas", -9999.9), ("bsrn", "tas", -99.9), ("crn", "tas", -9999)],
)  # fmt: skip
def test_missing_value_codes(load, name, variable, code):
    rows = weather(minutes=FORMS[name].minutes, zone=FORMS[name].zone)
    expected = daily(rows, variable).drop("2021-06-15")
    rows.loc["2021-06-15 12:00", variable] = code
    check(load(getattr(write, name)(rows), variable, utc_offset=FORMS[name].zone), expected)


@pytest.mark.parametrize(("name", "flag"), [("surfrad", 1), ("surfrad", 2), ("crn", 3)])
def test_flagged_values_are_missing(load, name, flag):
    rows = weather(minutes=5)
    result = load(getattr(write, name)(rows, lambda time: flag * ((time.day, time.hour) == (15, 19))))
    check(result, daily(rows, "rsds").drop("2021-06-15"))
    assert "quality flag" in result.warnings


def test_text_in_place_of_a_number_is_quoted(load):
    rows = weather().astype(object)
    rows.iloc[30, 0] = "12O"
    with pytest.raises(InputError, match="'12O' for ghi in row 31"):
        load(write.epw(rows))


@pytest.mark.parametrize(
    "lines", [write.pvgis_csv(weather(), 30), write.pvgis_json(weather(), "inclined_axis")]
)
def test_radiation_on_a_slope_is_taken_only_when_named(load, lines):
    with pytest.raises(InputError, match=r"tilted.*`field: G\(i\)`"):
        load(lines)
    result = load(lines, field="G(i)")
    check(result, daily(weather(), "rsds"))
    assert "tilted" in result.warnings


def test_cams_in_solar_time_by_the_day_and_by_the_month(load):
    rows = weather(zone=ZONE)
    check(load(write.cams(rows, "True solar time (TST)")), daily(rows, "rsds", -ZONE))
    check(load(write.cams(rows.resample("D").mean())), daily(rows, "rsds"))
    with pytest.raises(InputError, match="monthly"):
        load(write.cams(weather(days=70).resample("MS").mean()))


def test_keys_for_a_plain_table_still_work(load, sites):
    result = load(write.cams(weather(minutes=15)), field="GHI", units="Wh/m2", stamps="middle", sites=sites)
    check(result, daily(weather(), "rsds"))
    assert result.site.item() == "94255"


def test_srml_needs_sites_and_takes_a_zone(load, sites):
    rows = weather(zone=ZONE)
    with pytest.raises(InputError, match=r"`sites`.*94255"):
        load(write.srml(rows))
    check(load(write.srml(rows), sites=sites, time_zone=ZONE), daily(rows, "rsds", -ZONE))


def test_srw_heights_leap_years_and_lost_rows(load, sites):
    rows = weather("2021-01-01", 365)
    with pytest.raises(InputError, match="80, 120 m"):
        load(write.srw(rows), "sfcWind")
    result = load(write.srw(rows, f"2012,{LAT},{LON}"), "sfcWind", height=120)
    check(result, 2 * daily(rows, "sfcWind"))
    assert "29 February" in result.warnings
    result = load(write.srw(rows, "year??,lat??,lon??"), "sfcWind", height=80, sites=sites)
    assert "typical year" in result.warnings
    with pytest.raises(InputError, match="8,759 rows"):
        load(write.srw(rows)[:-1], "sfcWind", height=80)


@pytest.mark.slow
def test_the_readers_libraries_load_only_when_needed():
    code = "import sys, sunwind.inputs.ingest.loading; sys.exit(bool({'pvlib', 'cfgrib'} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
