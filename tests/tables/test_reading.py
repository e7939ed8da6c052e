"""Synthetic tables in many dialects."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from sunwind.core.errors import InputError
from sunwind.inputs.tables.reading import parse_table, read_table
from sunwind.inputs.tables.sites import read_sites
from sunwind.inputs.tables.times import read_dates

SPELLINGS = ["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%Y%j", "%Y-%j", "%d-%b-%Y",
             "%d %B %Y", "%b %d %Y", "%d%b%Y", "%d/%m/%y", "%Y-%m-%dT00:00:00+02:00", "%Y%m%d0000",
             "%m/%d/%Y 12:00 AM", "%a %d %b %Y"]  # fmt: skip


@settings(max_examples=120, deadline=None, derandomize=True)
@given(
    st.sampled_from(SPELLINGS),
    st.sampled_from([",", ";", "\t", "|", " ; ", "   "]),
    st.sampled_from(".,"),
    st.dates(date(1960, 1, 1), date(2030, 1, 1)),
    st.sampled_from(["", "Station report, 2020\n\n", "# a; b\n# 1; 2\n"]),
    st.sampled_from(["", "\nSource: a service, 2021\n"]),
)
@example("%Y-%j", ",", ".", date(2000, 1, 1), "", "\nSource: a service, 2021\n")
@example("%a %d %b %Y", "   ", ".", date(2000, 1, 1), "# a; b\n# 1; 2\n", "")
@example("%Y-%m-%dT00:00:00+02:00", "   ", ",", date(2000, 1, 1), "", "")
def test_any_dialect_gives_the_same_table(spelling, separator, mark, first, preamble, footer):
    days = [first + timedelta(n) for n in range(45)]
    values = np.random.default_rng(1).uniform(0, 30, 45).round(2)
    quote = '"{}"'.format if separator == mark else str
    rows = [
        f"{day:{spelling}}{separator}{quote(str(v).replace('.', mark))}\n"
        for day, v in zip(days, values, strict=True)
    ]
    table = parse_table(f"{preamble}Date{separator}Value\n{''.join(rows)}{footer}", "t")
    assert read_dates(table).tolist() == days
    np.testing.assert_allclose(table.numbers("value"), values)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_sites_keep_their_ids(tmp_path, encoding):
    text = 'Station ID;Name;Latitude (°N);LON\r\n007;"two\nlines";52,125;-4,5\r\nKöln;b;50,9;6,950\r\n;;;\r\n'
    (path := tmp_path / "sites.csv").write_bytes(text.encode(encoding))
    places = read_sites(path)
    assert places.coords["site"].values.tolist() == ["007", "Köln"]
    assert (places.lat.tolist(), places.lon.tolist()) == ([52.125, 50.9], [-4.5, 6.95])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,1,2\na,3,4", "line 3.*'a' is given twice"),
        ("a,91,2", "line 2.*'91' is not in -90 to 90"),
        ("a,,\nb,1,2\nc,1,3", "line 2.*no number"),
        ("a,1,2\nb,1,3\nc,,", "line 4.*no number"),
        ("a,north,2\nb,1,3\nc,2,3", "line 2.*'north' is no number"),
        ("a,52,1,4,3", "line 2.*beyond the 3 named columns"),
    ],
)
def test_a_faulty_site_is_named_and_never_dropped(tmp_path, rows, message):
    (path := tmp_path / "sites.csv").write_text(f"id,lat,lon\n{rows}\n")
    with pytest.raises(InputError, match=message):
        read_sites(path)


def test_ambiguity_names_the_key_that_settles_it():
    text = "date;x\n01/02/2020;1.234\n02/02/2020;987\n"
    with pytest.raises(InputError, match=r"line 2.*'01/02/2020'.*`date_order`"):
        read_dates(parse_table(text, "t"))
    with pytest.raises(InputError, match=r"line 2.*'1\.234'.*`decimal`"):
        parse_table(text, "t").numbers("x")
    table = parse_table(text, "t", decimal=",", date_order="MDY")
    assert (read_dates(table)[0], table.numbers("x").tolist()) == (np.datetime64("2020-01-02"), [1234, 987])


def test_a_blank_in_aligned_columns_shifts_nothing():
    table = parse_table(
        "date          a     b\n2020-01-01  1.5   2.5\n2020-01-02        3.5\n2020-01-03  4.5\n", "t"
    )
    np.testing.assert_array_equal(
        [table.numbers("a"), table.numbers("b")], [[1.5, np.nan, 4.5], [2.5, 3.5, np.nan]]
    )


def test_a_workbook_with_a_sheet_of_notes(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("data")
    for row in (
        ["Title"],
        [],
        [None, "Date", 249],
        [None, date(2020, 1, 2), 1.234],
        [None, date(2020, 1, 3), None],
    ):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    table = read_table(tmp_path / "book.xlsx")
    assert read_dates(table).tolist() == [date(2020, 1, 2), date(2020, 1, 3)]
    np.testing.assert_array_equal(table.numbers("249"), [1.234, np.nan])


def test_quoted_dates_with_spaces_do_not_make_spaces_the_separator():
    rows = "".join(f'"1","{day} May 2010 00:00:00","200,1,N,0060,1"\n' for day in range(10, 20))
    assert parse_table(f'"id","date","WND"\n{rows}', "t").columns == ["id", "date", "WND"]


def test_one_endless_row_is_refused():
    with pytest.raises(InputError, match="over the limit"):
        parse_table("date,x\n" + "2020-01-01,1\n" * 2000 + "," * 100_000, "t")
