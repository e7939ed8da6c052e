"""The units that a table states for a column: in its name, under it, in a column of units, or in the preamble."""

import re
import unicodedata
from collections.abc import Callable, Iterator

from sunwind import kelvin, units
from sunwind.errors import InputError
from sunwind.tables.dialect import UNIT
from sunwind.tables.heights import BOOM, STATISTIC, spaced, without_heights
from sunwind.tables.table import Table
from sunwind.tables.text import bare, fold
from sunwind.tables.words import UNITS
from sunwind.variables import VARIABLES

POWER_OUTPUT = "turbine power"
PER = r"(?: ?/ ?| per |[ .]?)"
INVERSE = r"(?:[\^*]*-1)?"
FLUX = (
    rf"(?P<top>kw-hr|[km]?(?:wh|w|j)|watts?|joules?|cal){PER}(?:sq\.? ?|square )?(?P<area>c?m|met(?:er|re))"
    rf"(?:[\^*]*-?2| sq\.?| squared)?(?:{PER}(?P<bottom>day|d|hour|hr|h){INVERSE})?|langleys?|[km](?:wh|w|j)|wh"
)
# What looks like units of each quantity amid other words, whether or not it can be converted.
SPELLINGS = {
    "sfcWind": rf"(?P<top>[kc]?m|ft|feet|miles?|(?:kilo)?met(?:er|re)s?){PER}"
    rf"(?P<bottom>se[ck]\w*|s|hour|hr|h|day){INVERSE}|km?ph|mph|[mf]ps|kts?|kn|knot(?:s|en)?|bft|beaufort",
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
    rf"{STATISTIC}|{BOOM}|max|min|smp|tot|total|sum|daily|hourly|at|agl|hub|height|boom|raw|measured|observed|"
    r"corrected|calculated|scalar|vector|utc|above|ground|level)(?![a-z])|[\d\W_](?<![%°/])"
)
ABOUT_THE_SENSOR = re.compile(r"(?i)accura|resolution|precision|threshold|uncertain|slope|offset")
LABEL = rf"(?i)^\W*(?:\w+ ){{0,2}}(?:{'|'.join(UNITS)})\W*?[:=,;\t]\W*?(?P<units>[\w%°].*?)[\s,;\"]*$"


def stated_units(table: Table, column: str, quantity: str, *, is_id: bool = False) -> str | None:
    """As written, even where they cannot be converted. The nearest statement that can be counts.

    `quantity` is a variable or POWER_OUTPUT. `is_id` says that the column is named after a site.
    """
    unknown = None
    for texts in _statements(table, column, quantity, is_id):
        known = {factor: text for text in texts if (factor := meaning(text, quantity))}
        if len(known) > 1:
            return " or ".join(known.values())
        if known and not unknown:
            return next(iter(known.values()))
        unknown = unknown or next(iter(texts), None)
    return unknown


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


def _statements(table: Table, column: str, quantity: str, is_id: bool) -> Iterator[list[str]]:
    def read(text: str, certain: bool) -> list[str]:
        """`certain` says that the text stands where units do."""
        rest = without_heights(text).strip(" ,;")
        if quantity in SPELLINGS and meaning(rest, quantity):
            return [rest]
        found = _spelled(rest, quantity)
        left = AIR_DENSITY.sub("", without_units(rest, quantity))
        if found:
            return [text.strip()] if MORE_UNITS.search(left) else found
        if quantity not in SPELLINGS:
            return [rest] if certain and rest else []
        said = REMARK.sub("", left) and fold(rest) not in ("na", "nan", "none")
        return [text.strip()] if certain and said else []

    name = column.split("\t")[0]
    brackets = re.findall(r"\[(.*?)\]|\(((?:[^()]|\([^()]*\))*)\)", name)
    heading = [
        found
        for square, round_ in brackets[::-1]
        for found in read(square or round_, not is_id or bool(square) or "/" in round_)
    ]
    for line in table.under:
        of_units = fold(next(iter(line.values()))) in (*UNITS, *[""] * (not is_id))
        of_units = of_units or any(UNIT.fullmatch(cell) for cell in line.values())
        cell = line.get(column, "")
        heading += read(re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell), of_units or "/" in cell)
    if quantity not in SPELLINGS:
        heading = heading[:1]
    yield heading
    if not is_id:
        yield _spelled(without_heights(re.sub(r"\(.*\)|\[.*\]", " ", name)), quantity, in_name=True)
    own = (*UNITS, *(bare(name) + word + end for word in UNITS for end in ("", "id", "code")))
    for other in table.columns:
        if other != column and fold(other) in own:
            texts = [text for text in table.distinct_rows([other]).table.distinct(other)[1] if text]
            if len({meaning(text, quantity) for text in texts}) > 1:
                yield [f"{' or '.join(texts[:5])}, as `select` may pick under {other}"]
            yield texts[:1]
    if quantity in SPELLINGS:
        yield from _in_preamble(table, column, quantity, is_id, read)


def _in_preamble(
    table: Table, column: str, quantity: str, is_id: bool, read: Callable[[str, bool], list[str]]
) -> Iterator[list[str]]:
    remarks = [text for text in remarks_on(table, column) if not ABOUT_THE_SENSOR.search(text)]
    yield [found for text in remarks for found in _spelled(without_heights(text), quantity)]
    if not is_id:
        last = (re.search(r"(?:\(([^()]*)\)|\[(.*)\]|^ in ([^,;]+))\W*$", text) for text in remarks)
        yield [found for match in last if match for found in read(match[match.lastindex or 0], True)]
    # A line that opens with another column's name is about that one.
    others = {fold(name) for name in table.columns if name != column}
    general = [
        line
        for line in table.preamble
        if not ABOUT_THE_SENSOR.search(line) and fold(re.split(r"[:=,;\t]", line)[0]) not in others - {""}
    ]
    labelled = [match["units"] for line in general if (match := re.match(LABEL, line))]
    phrases = [text for line in general for text in re.findall(r"(?i)(?:\bin |[(\[])([^,;()\[\]]*)", line)]
    yield [
        *(found for text in labelled for found in _spelled(without_heights(text), quantity)),
        *(
            found
            for text in phrases
            if _pattern(quantity).match(_plain(text))
            for found in _spelled(text, quantity)
        ),
    ]
    yield labelled


def remarks_on(table: Table, column: str) -> list[str]:
    """What the preamble says after the column's name, up to the name of another."""
    name = re.sub(r"\(.*\)|\[.*\]", "", column.split("\t")[0]).strip()
    if not name or not table.preamble:
        return []
    # A short name may also be a word, or units.
    own = rf"(?i)(?<![\w/]){re.escape(name)}(?![\w/])" if len(name) > 2 else rf"^[\W\d]*{re.escape(name)}\b"
    found = [line[match.end() :] for line in table.preamble if (match := re.search(own, line))]
    others = "|".join(re.escape(other) for other in table.columns[:200] if other and other != column)
    return [re.split(rf"(?i)[,;]\W*(?:{others})(?![\w/])", text)[0] if others else text for text in found]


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
