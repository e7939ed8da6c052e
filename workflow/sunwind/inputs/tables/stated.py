"""The units that a table states for a column: in its name, under it, in a column of units, or in the preamble."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import islice

from sunwind.core import kelvin, units
from sunwind.core.errors import InputError
from sunwind.core.variables import VARIABLES
from sunwind.inputs.tables.dialect import JUDGED_COLUMNS, UNIT, split
from sunwind.inputs.tables.heights import BOOM, STATISTIC, spaced, without_heights
from sunwind.inputs.tables.subjects import POWER_OUTPUT, own_subjects, subjects_of
from sunwind.inputs.tables.table import Table
from sunwind.inputs.tables.text import bare, fold
from sunwind.inputs.tables.words import HEIGHT, UNITS

PER = r"(?: ?/ ?| per |[ .]?)"
INVERSE = r"(?:[\^*]*-1)?"
FLUX = (
    rf"(?P<top>kw-hr|[km]?(?:wh|w|j)|watts?|joules?|cal){PER}(?:sq\.? ?|square )?(?P<area>c?m|met(?:er|re))"
    rf"(?:[\^*]*-?2| sq\.?| squared)?(?:{PER}(?P<bottom>day|d|hour|hr|h){INVERSE})?|langleys?|[km](?:wh|w|j)|wh"
)
# What looks like units of each quantity amid other words, whether or not it can be converted.
SPELLINGS = {
    "sfcWind": rf"(?P<top>[kc]?m|ft|feet|miles?|(?:kilo)?met(?:er|re)s?){PER}"
    rf"(?P<bottom>se[ck]\w*|s|hour|hr|h|day){INVERSE}|km?ph|mph|[mf]ps|kts?|kn|sknt|knot(?:s|en)?|"
    r"nudos|noeuds|bft|beaufort",
    "rsds": FLUX,
    "rlds": FLUX,
    "psl": r"[hk]?pa|mbar|mb|millibars?|(?:in|mm) ?hg",
    "zg": r"gpd?m",
    "tas": r"(?:0\.1 )?(?:(?:°|deg(?:rees?)?) ?[cfk]|(?:degrees? )?(?:celsius|fahrenheit|kelvin))|(?-i:[CFK])",
    POWER_OUTPUT: r"(?:[kmg]|kilo|mega)[ .-]?w(?:atts?)?h?|w(?:atts?)?|hp|kva",
}
SCALE = r"(?:(?P<scale>(?<![\d.])0[.,]0*1|1/10|tenths(?: of(?: an?)?)?) ?)?"
# What changes the units beside it, as in `kWh/m2/year` or `m/s x 10`.
MORE_UNITS = re.compile(r"(?i)/|(?<![a-z])per\b|(?<![\d.])10+(?![\d.]| ?-?(min|mn))")
AIR_DENSITY = re.compile(r"(?i)[\d.,]+ ?kg ?/? ?m\S*")
# What else brackets hold.
REMARK = re.compile(
    rf"(?i)(?<![a-z])(?:\d+[ -]?(?:min\w*|mn|h|hr|hours?)|(?:ch|channel|sensor|no) ?\d+|"
    rf"{STATISTIC}|{BOOM}|max|min|smp|wvc|tot|total|sum|daily|hourly|at|agl|hub|height|boom|raw|measured|observed|"
    r"corrected|calculated|scalar|vector|utc|above|ground|level)(?![a-z])|[\d\W_](?<![%°/])"
)
ABOUT_THE_SENSOR = re.compile(r"(?i)accura|resolution|precision|threshold|uncertain|slope|offset")
LABEL = rf"(?i)^\W*(?:\w+ ){{0,2}}(?:{'|'.join(UNITS)})\W*?[:=,;\t]\W*?(?P<units>[\w%°].*?)[\s,;\"]*$"
PHRASE = re.compile(r"(?i)(?:\bin |[(\[])(?P<units>[^,;()\[\]]*)")
AFTER_A_SUBJECT = re.compile(r"(?i)(?:[:=,;\t]| is | are )[\s\"]*(?P<units>[^:=,;\t()\[\]\"]*)")
EARLIER_CLAUSE = re.compile(r"(?i)(?:\bin |[(\[:=])[^,;]*[,;]")


def stated_units(table: Table, column: str, quantity: str, *, is_id: bool = False) -> str | None:
    """As written, even where they cannot be converted. The nearest statement counts.

    `quantity` is a variable or POWER_OUTPUT. `is_id` says that the column is named after a site.
    """
    texts = next(filter(None, _statements(table, column, quantity, is_id)), [])
    known = {factor: text for text in texts if (factor := meaning(text, quantity))}
    if known and table.comments:
        below = replace(table, preamble=table.comments)
        for text in next(filter(None, _statements(below, column, quantity, is_id)), []):
            if meaning(text, quantity) not in (None, *known):
                raise InputError(
                    f"{table.source} gives '{column}' in {texts[0]} at its top, but in {text} in a comment amid "
                    "its rows. Split it there, into a file for each."
                )
    return " or ".join(known.values()) or next(iter(texts), None)


def meaning(text: str, quantity: str) -> object:
    """Equal for equal units, and None for those that are not understood."""
    try:
        if quantity == POWER_OUTPUT:
            return units.ratio(text, "kW")
        if quantity in VARIABLES:
            factor, per_step = units.conversion(text, quantity)
            return float(f"{factor:.9g}"), per_step
        return kelvin.scale_of(text) if quantity == "tas" else text
    except InputError:
        return None


def units_in_name(quantity: str, *names: str) -> str | None:
    """From the first of a variable's names that has any."""
    found = (_spelled(without_heights(name), quantity, in_name=True) for name in names)
    return next((" or ".join(dict.fromkeys(texts)) for texts in found if texts), None)


def without_units(name: str, quantity: str) -> str:
    return _pattern(quantity).sub(" ", _plain(name))


def cells_above(table: Table, column: str) -> dict[str, str]:
    """Of the preamble's lines that have a cell for each column: this column's, by the line's first cell."""
    rows = _rows(table.preamble, table.separator, len(table.positions))
    return {row[0]: row[table.positions[column]] for row in rows}


def remarks_on(table: Table, column: str) -> list[str]:
    """What the preamble says after the column's name, up to the name of another."""
    name = re.sub(r"\(.*\)|\[.*\]", "", column.split("\t")[0]).strip()
    lines = [line for line in table.preamble if name and name.lower() in line.lower()]
    if not lines:
        return []
    # A short name may also be a word, or units.
    own = rf"(?i)(?<![\w/]){re.escape(name)}(?![\w/])" if len(name) > 2 else rf"^[\W\d]*{re.escape(name)}\b"
    found = [line[match.end() :] for line in lines if (match := re.search(own, line))]
    others = "|".join(re.escape(other) for other in _first_columns(table) if other) or "(?!)"
    return [re.split(rf"(?i)[,;]\W*(?:{others})(?![\w/])", text)[0] for text in found]


def _statements(table: Table, column: str, quantity: str, is_id: bool) -> Iterator[list[str]]:
    """What may be the column's units, from the nearest place to the farthest."""
    yield _in_heading(table, column, quantity, is_id)
    own = {*UNITS, *(bare(column) + word + end for word in UNITS for end in ("", "id", "code"))}
    for other in _first_columns(table):
        if not is_id and other != column and fold(other) in own:
            yield _in_column(table, other, quantity)
    if quantity not in SPELLINGS:
        return
    above = cells_above(table, column).items()
    yield [text for label, cell in above for text in _read(cell, quantity, certain=fold(label) in UNITS)]
    remarks = [text for text in remarks_on(table, column) if not ABOUT_THE_SENSOR.search(text)]
    yield [found for text in remarks for found in _spelled(without_heights(text), quantity)]
    last = (re.search(r"(?:\(([^()]*)\)|\[(.*)\]|^ in ([^,;]+))\W*$", text) for text in remarks)
    yield [
        text for match in last if match for text in _read(match[match.lastindex or 0], quantity, not is_id)
    ]
    name = "" if is_id else column
    others = frozenset(map(fold, _first_columns(table))) - {fold(name)}
    yield _in_general(table.preamble, others, quantity, own_subjects(quantity, name))


def _in_heading(table: Table, column: str, quantity: str, is_id: bool) -> list[str]:
    name, found = column.split("\t")[0], []
    for in_square, in_round in re.findall(r"\[(.*?)\]|\(((?:[^()]|\([^()]*\))*)\)", name)[::-1]:
        # A site's name may have brackets of its own.
        found += _read(in_square or in_round, quantity, not is_id or bool(in_square) or "/" in in_round)
    for line in table.under:
        cells, cell = list(islice(line.values(), JUDGED_COLUMNS)), line.get(column, "")
        labelled = fold(cells[0]) in UNITS or not (cells[0] or is_id)
        certain = labelled or "/" in cell or any(map(UNIT.fullmatch, cells))
        found += _read(re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell), quantity, certain)
    if not is_id:
        found += _spelled(without_heights(re.sub(r"\(.*\)|\[.*\]", " ", name)), quantity, in_name=True)
    return found if quantity in SPELLINGS else found[:1]


def _in_column(table: Table, column: str, quantity: str) -> list[str]:
    texts = [text for text in table.distinct_rows([column]).table.distinct(column)[1] if text]
    if fold(column) in UNITS and all(re.fullmatch(r"[A-Za-z]*[ _-]?\d+", text) for text in texts):
        return [
            text for text in texts if quantity in SPELLINGS and meaning(text, quantity)
        ]  # numbered machines
    if len({meaning(text, quantity) for text in texts}) > 1:
        raise InputError(
            f"{table.source} mixes the units {', '.join(texts[:5])}. "
            f"Keep the rows of one, as in `select: {{{column}: {texts[0]}}}`."
        )
    return texts[:1]


@lru_cache(maxsize=4)
def _in_general(
    preamble: tuple[str, ...], columns: frozenset[str], quantity: str, own: frozenset[str]
) -> list[str]:
    """From lines such as `Units: knots`, unless they open with one of `columns` or name no subject of `own`."""
    lines = [
        line
        for line in preamble
        if not ABOUT_THE_SENSOR.search(line) and fold(re.split(r"[:=,;\t]", line)[0]) not in columns - {""}
    ]

    def subjects(match: re.Match[str]) -> frozenset[str]:
        return subjects_of(EARLIER_CLAUSE.split(match.string[: match.start("units") - 1])[-1])

    def applies(match: re.Match[str]) -> bool:
        return bool(subjects(match) & own or not subjects(match))

    pattern = _pattern(quantity)
    labelled = [match["units"] for line in lines if (match := re.match(LABEL, line)) and applies(match)]
    texts = list(labelled)
    for line in lines:
        for match in PHRASE.finditer(line):
            if pattern.match(_plain(match["units"])) and applies(match):
                texts.append(match["units"])
        for match in AFTER_A_SUBJECT.finditer(line):
            if pattern.fullmatch(_plain(match["units"]).strip(" .")) and subjects(match) & own:
                texts.append(match["units"])
    return [found for text in texts for found in _spelled(without_heights(text), quantity)] or labelled


def _read(text: str, quantity: str, certain: bool) -> list[str]:
    """The units in a cell or in brackets. `certain` says that nothing else but a known remark stands there."""
    rest = without_heights(text).strip(" ,;")
    if quantity not in SPELLINGS:
        return [rest] if certain and rest else []
    if rest and meaning(rest, quantity):
        return [rest]
    left = AIR_DENSITY.sub("", without_units(rest, quantity))
    if found := _spelled(rest, quantity):
        return [text.strip()] if MORE_UNITS.search(left) else found
    said = REMARK.sub("", left) and fold(rest) not in ("na", "nan", "none")
    return [text.strip()] if certain and said else []


def _first_columns(table: Table) -> list[str]:
    """A table may have a column for each of 50,000 sites."""
    return list(islice(table.positions, 5 * JUDGED_COLUMNS))


@lru_cache(maxsize=4)
def _rows(lines: tuple[str, ...], separator: str, width: int) -> list[list[str]]:
    """Two cells are a label and its value, whatever stands under them."""
    rows = (split(line, separator) for line in lines)
    return [row for row in rows if len(row) == width > 2 and fold(row[0]) in ("", *UNITS, *HEIGHT, "level")]


def _pattern(quantity: str) -> re.Pattern[str]:
    return re.compile(rf"(?i){SCALE}(?<![a-z])(?P<units>{SPELLINGS.get(quantity, '(?!)')})(?![a-z])")


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).translate(units.SIGNS)
    return spaced(re.sub(r"(?<=[a-z]{3})(?=km?ph|kmh|mph|knots|[kK]W)", " ", text))


def _spelled(text: str, quantity: str, in_name: bool = False) -> list[str]:
    """The units amid other words. A name has no slashes or minus signs, so `W_m2` becomes W/m2."""
    found = []
    for match in _pattern(quantity).finditer(_plain(text)):
        parts, spelled = match.groupdict(), match["units"]
        if parts.get("top"):
            area = parts.get("area") and f"{parts['area']}2"
            bottom = re.sub(r"(?i)^se.*", "s", parts["bottom"] or "")
            spelled = "/".join(filter(None, (parts["top"], area, bottom)))
        elif quantity == POWER_OUTPUT:
            spelled = re.sub(r"[ .-]", "", spelled).lower().replace("mw", "MW").replace("gw", "GW")
        elif quantity == "tas" and len(spelled) == 1 and not in_name and match.string.strip() != spelled:
            continue
        found.append(f"{match['scale'].replace(',', '.')} {spelled}" if match["scale"] else spelled)
    return found
