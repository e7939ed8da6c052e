"""Synthetic tables whose reading turns on rows that lie in different batches."""

import re

import pytest

from sunwind.core.errors import InputError
from sunwind.inputs.tables import rows, text
from sunwind.inputs.tables.reading import read_table
from sunwind.inputs.tables.times import read_dates

DAYS = "".join(f"{day:02}/01/2020;1.{day:03}\n" for day in range(1, 13))
CASES = {
    "late order and mark": (f"date;x\n{DAYS}13/01/2020;2,5\n", "1012.0"),
    "no order": (f"date;x\n{DAYS}", "line 3.*`date_order`"),
    "no mark": (f"date;x\n{DAYS}13/01/2020;2\n", "line 2.*`decimal`"),
    "late fault": (f"date;x\n{DAYS}\n13/01/2020;oops\n14/01/2020;2,5\n", "line 15.*'oops'"),
    "surplus": (f"date;x\n{DAYS}13/01/2020;2;5\n", "line 14.*beyond"),
    "footer": (f"date;x\n{DAYS}# c\ndate;x\n13/01/2020;2.5\n\nTotal;9;9\nSource: us\n", r"1.012, 2.5\]"),
    "quotes": (f'date;x;note\n{DAYS}13/01/2020;2.5;"Köln\n\nam\nRhein"\n14/01/2020;3;5"\n', "Köln"),
    "open quote": (f'date;x\n{DAYS}13/01/2020;"2\n14/01/2020;3\n', "line 14.*stray quote"),
    "aligned": ("date        x\n" + DAYS.replace(";", "  ") + "13/01/2020\n", r"1.012, nan\]"),
    "damaged": (f"date;x\n{DAYS}\x00{DAYS}", "line 14.*NUL"),
}


def outcome(path):
    try:
        table = read_table(path)
        values = [
            value for batch in (read_dates(table), *table.number_batches("x")) for value in batch.tolist()
        ]
        return repr((values, [table.text(name).tolist() for name in table.columns]))
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\r\n"), ("cp1252", "\r\n")])
def test_tiny_batches_change_nothing(tmp_path, monkeypatch, case, encoding, newline):
    content, expected = CASES[case]
    (path := tmp_path / "t.csv").write_bytes(content.replace("\n", newline).encode(encoding))
    whole = outcome(path)
    assert re.search(expected, whole)
    for size in (1, 40):
        monkeypatch.setattr(rows, "BATCH", size)
        monkeypatch.setattr(text, "HEAD", size + 6)
        assert outcome(path) == whole
