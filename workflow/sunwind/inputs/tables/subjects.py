"""What a column's name or a line of a preamble speaks of, so that one quantity is not taken for another."""

import re

from sunwind.inputs.tables.heights import spaced

POWER_OUTPUT = "turbine power"
LIGHT = r"(?: (?:normal|horizontal|solar|global|short ?wave|long ?wave|radiation|irradi\w+))*"
# The first that fits a phrase takes all of it, so `wind gust` and `net radiation` stand before their last words.
SUBJECTS = {
    "gust": r"(?:wind ?)?gusts?(?: speeds?)?|(?:max\w*|peak) (?:wind(?: ?speeds?)?|speeds?)|böen?|rafales?|rachas?",
    "direction": r"(?:wind ?)?(?:directions?|dir|vane|richtung)|wd|wdir",
    "other wind": r"wind ?(?:run|chill)|vertical (?:wind(?: ?speeds?)?|speeds?|velocity)",
    "other radiation": r"(?:net|direct|diffuse|beam|reflected|upwelling|outgoing|uv|tilted|clear ?sky)"
    rf"(?= (?:normal|horiz|solar|global|short|long|rad|irrad|and)|$){LIGHT}|dni|dhi|bni|poa|gti",
    "rlds": rf"(?:long ?wave|infrared|thermal(?= rad)|lw){LIGHT}|rlds|strd|lwdown|pyrgeometer",
    "rsds": rf"(?:short ?wave|solar|global(?= (?:horiz|rad|irrad|sol))|sw(?= (?:in|down))){LIGHT}|rsds|ssrd|ghi|"
    r"swdown|insolation|globalstrahlung|pyranometer",
    "radiation": r"radiation|irradi\w+|rad|strahlung|rayonnement|radiaci[oó]n",
    "sfcWind": r"wind\w*|speeds?|w?spd|ws|hws|anem\w*|vent|viento|vento|vitesse|veloci\w+",
    "tas": r"temp|temperat\w+|thermometer|tas",
    "psl": r"pressures?|baro\w*|luftdruck|psl|m?slp",
    "zg": r"geopotential(?: heights?)?|zg",
    "water": r"rain(?:fall)?|precip\w*|snow\w*|humidity|rh|hygrometer|dew ?point(?: temperature)?|evapo\w+",
    "length": r"heights?|elevation|altitude|visibility|distance|depth",
    "battery": r"batt\w*|voltage",
    POWER_OUTPUT: r"power|output|leistung",
}
# Words that may stand for a variable, besides its own.
WIDER = {"rsds": "radiation", "rlds": "radiation", "zg": "length"}
ANY_SUBJECT = re.compile(
    rf"(?i)(?<![a-z])(?:{'|'.join(f'({words})' for words in SUBJECTS.values())})(?![a-z])"
)
MINUTES = r"(?:\d+-?|(?<!\d)(?:5|10|15|20|30|60) )min(?![a-z])"
OTHER_STATISTIC = re.compile(
    r"(?i)gust|direction|turbulen|dispersion|deviation|"
    r"(?<![a-z/])(w?dir|wd|max(imum)?|min(imum)?|peak|std|st ?d?dev|sd|sigma|ti)(?![a-z])"
)


def subjects_of(text: str) -> frozenset[str]:
    """The keys of SUBJECTS that the text names."""
    names = list(SUBJECTS)
    return frozenset(names[(match.lastindex or 1) - 1] for match in ANY_SUBJECT.finditer(spaced(text)))


def own_subjects(quantity: str, column: str = "") -> frozenset[str]:
    """Those that stand for the quantity. A column of gusts that `field` names makes gusts one of them."""
    return (subjects_of(column) - {"length"}) | {quantity, WIDER.get(quantity, quantity)}


def is_no_mean_wind(name: str) -> bool:
    """Whether the name is that of a gust, a direction, an extreme or a deviation."""
    return bool(OTHER_STATISTIC.search(re.sub(f"(?i){MINUTES}", " ", spaced(name))))
