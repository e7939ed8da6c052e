"""Numbers with either decimal mark, and with thousands in groups."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from sunwind.inputs.tables.text import fold
from sunwind.inputs.tables.words import MISSING

NUMBER = re.compile(
    r"[-+\u2212]?(\d[\d.,'\u2019\u00a0\u202f]*|[.,]\d+|\d{1,3}( \d{3})+([.,]\d+)?)([eE][-+]?\d+)?"
)
# 1.234 and 1,234 are a little over one, or a little over a thousand.
TWO_WAYS = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")
WRITTEN = {
    mark: re.compile(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group}'\u2019\s]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?")
    for mark, group in (".,", ",.")
}
NO_NUMBER = "is no number. Correct it, or leave the cell empty."


class BadCell(Exception):
    """A text and what is wrong with it. The table adds the file and the line."""


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that some of the texts can only have as their decimal mark."""
    marks = set()
    for text in texts:
        fitting = [mark for mark, pattern in WRITTEN.items() if pattern.fullmatch(text)]
        if len(fitting) == 1 and fitting[0] in text:
            marks.add(fitting[0])
    return marks


def parse_numbers(texts: np.ndarray, mark: str | None, small: bool) -> np.ndarray:
    """`mark` settles 1.234 and 1,234, as does `small`, which rules out thousands."""
    values = np.array(pd.to_numeric(texts, errors="coerce"), dtype=np.float64)
    doubtful = ~np.isfinite(values)
    if mark != "." and not small:
        doubtful |= np.array(["." in text for text in texts], dtype=bool)
    for index in np.flatnonzero(doubtful):
        values[index] = _number(texts[index], mark, small)
    return values


def _number(text: str, mark: str | None, small: bool) -> float:
    if fold(text) in MISSING:
        return np.nan
    plain = unicodedata.normalize("NFKC", text) if text[0] > "\uff00" else text
    plain = plain.replace("\u2212", "-").replace("\u2013", "-").removeprefix("'")
    fitting = [one for one, pattern in WRITTEN.items() if pattern.fullmatch(plain)]
    if TWO_WAYS.fullmatch(plain):
        if not small and mark is None:
            raise BadCell(text, "may have a decimal mark or a thousands mark. Set `decimal` to '.' or ','.")
        fitting = [plain[-4] if small or mark is None else mark]
    if fitting:
        digits = re.sub(rf"[^-+\deE{fitting[0]}]", "", plain).replace(",", ".")
        try:
            if np.isfinite(number := float(digits)):
                return number
        except ValueError:
            pass
    raise BadCell(text, NO_NUMBER)
