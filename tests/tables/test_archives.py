import gzip
import zipfile

import pytest

from sunwind.core.errors import InputError
from sunwind.inputs.tables import archives
from sunwind.inputs.tables.reading import read_table

TABLE = b"date,x\n2020-01-01,1\n"


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_members_stay_in_their_folder(tmp_path):
    (folder := tmp_path / "a" / "b").mkdir(parents=True)
    path = zipped(
        tmp_path / "t.zip", {"../up.csv": TABLE, str(tmp_path / "absolute.csv"): TABLE, "__MACOSX/._x": b""}
    )
    members = list(archives.unpack(path, folder))
    assert [member.path.read_bytes() for member in members] == [TABLE, TABLE]
    assert {file.parent for file in tmp_path.rglob("*") if file.is_file() and file != path} == {folder}


def test_bombs_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "FREE_BYTES", 10**6)
    filling = b"0" * 2 * 10**7
    (tmp_path / "t.gz").write_bytes(gzip.compress(filling))
    zipped(tmp_path / "t.zip", {"t.csv": filling})
    zipped(tmp_path / "t.xlsx", {"xl/workbook.xml": b"", "xl/sharedStrings.xml": filling})
    for name in ("t.gz", "t.zip", "t.xlsx"):
        with pytest.raises(InputError, match="beyond the limit"):
            read_table(tmp_path / name)


def test_nesting_has_a_limit(tmp_path):
    content = gzip.compress(gzip.compress(gzip.compress(TABLE)))
    (path := tmp_path / "t.gz").write_bytes(content)
    assert read_table(path).numbers("x") == [1]
    path.write_bytes(gzip.compress(content))
    with pytest.raises(InputError, match="limit of 3 deep"):
        read_table(path)


def test_a_cut_archive_is_named(tmp_path):
    (path := tmp_path / "t.gz").write_bytes(gzip.compress(TABLE)[:-9])
    with pytest.raises(InputError, match=r"t\.gz cannot be unpacked"):
        read_table(path)
