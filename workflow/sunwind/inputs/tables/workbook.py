"""The sheets of an xlsx workbook, as tab-separated text."""

import csv
import io
import warnings
import zipfile
from datetime import datetime, timedelta
from typing import Any

import openpyxl

from sunwind.core.errors import InputError
from sunwind.inputs.tables.archives import Member

MOST_BYTES = 10**9
FREE_BYTES = 10**7
MOST_GROWTH = 100
MOST_CELLS = 20_000_000
MOST_ROWS = 2**20  # as in Excel


def sheets(member: Member) -> list[tuple[str, str]]:
    """(source, text) of each visible sheet that is not empty."""
    try:
        with zipfile.ZipFile(member.path) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
        if size > min(MOST_BYTES, max(FREE_BYTES, MOST_GROWTH * member.path.stat().st_size)):
            raise _too_large(member)
        with member.path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            texts = _texts([sheet for sheet in book.worksheets if sheet.sheet_state == "visible"], member)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise InputError(f"{member.name} is no sound workbook ({error}). Save it again, or as CSV.") from None
    return [
        (f"{member.name}/{title}" if len(texts) > 1 else member.name, text) for title, text in texts.items()
    ]


def _texts(worksheets: list[Any], member: Member) -> dict[str, str]:
    texts, cells = {}, 0
    for sheet in worksheets:
        sheet.reset_dimensions()  # the declared ones may be wrong
        writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
        width = 0
        for number, row in enumerate(sheet.iter_rows(values_only=True)):
            width = max(width, len(row))
            if (cells := cells + max(width, 1)) > MOST_CELLS or number > MOST_ROWS:
                raise _too_large(member)
            writer.writerow([*map(_text, row), *[""] * (width - len(row))])
        if text.getvalue().strip('\t\n"'):
            texts[sheet.title] = text.getvalue()
    return texts


def _text(value: Any) -> str:
    if isinstance(value, datetime):
        return (value + timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being read as thousands.
        return f"{value:.4f}" if f"{value:.15g}"[-4:-3] == "." and "e" not in repr(value) else f"{value:.15g}"
    return "" if value is None else " ".join(str(value).split())


def _too_large(member: Member) -> InputError:
    return InputError(
        f"{member.name} unpacks beyond the limit for a workbook: {MOST_GROWTH} times its size, "
        f"{MOST_BYTES // 10**9} GB or {MOST_CELLS:,} cells. Save its data as CSV."
    )
