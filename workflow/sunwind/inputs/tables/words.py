"""What columns, months and missing values are called, folded as by `text.fold`."""

import re

DATE = ("date", "datetime", "timestamp", "time", "day", "datum", "data", "fecha", "dato", "messdatum",
        "yyyymmdd", "aaaammjj", "aaaammjjhh", "validtime", "datumtid", "zeit", "zeitstempel", "datahora",
        "referencetimestamp", "representativtdygn", "localdate", "datamedicao", "tag", "jour", "dia",
        "年月日", "年月日時")  # fmt: skip
YEAR = ("year", "yr", "yyyy", "yy", "jahr", "annee", "an", "ano", "anno", "jaar", "ar", "rok", "vuosi")
MONTH = ("month", "mo", "mon", "mm", "monat", "mois", "mes", "mese", "maand", "manad", "miesiac", "kk")
DAY = ("day", "dy", "dd", "tag", "jour", "dia", "giorno", "dag", "dzien", "pv", "dayofmonth")
DAY_OF_YEAR = ("doy", "dayofyear", "yday", "jday", "julianday", "julian", "ddd")
CLOCK = ("time", "hour", "hr", "hh", "hh24", "hhmm", "hora", "horautc", "horamedicao", "heure", "stunde", "uhrzeit",
         "zeit", "tid", "tijd", "uur", "ora", "timeutc", "hourutc", "utc", "klo", "hourending")  # fmt: skip
MINUTE = ("minute", "minutes", "minuto", "minuut", "mi", "min")
SITE = ("id", "site", "siteid", "station", "stationid", "stationsid", "stn", "stnid", "numposte", "indicativo",
        "stationabbr", "climateid", "stationnumber", "bureauofmeteorologystationnumber", "stationcode",
        "stationsnummer", "stationno", "sitecode", "locationid", "code", "codigo", "estacion", "estacao",
        "stno", "wmo", "location", "cell", "mast", "farm")  # fmt: skip
NAME = ("name", "stationname", "sitename", "stationsname", "nom", "nomusuel", "nombre", "nome", "naam")
LATITUDE = ("lat", "latitude", "latitud", "breite", "geobreite", "breitengrad", "latdeg", "latn", "latdd")
LONGITUDE = ("lon", "longitude", "long", "lng", "longitud", "lange", "laenge", "geolaenge", "langengrad",
             "londeg", "lone", "londd")  # fmt: skip
UNITS = ("units", "unit", "uom", "einheit", "enhet", "eenheid", "unidad", "unidade", "unite", "unité")
HEIGHT = ("height", "heights", "heightm", "heightagl", "hubheight", "sensorheight", "measurementheight", "z",
          "hohe", "hoehe", "hauteur", "altura", "hoogte")  # fmt: skip
KEYS = frozenset(DATE + YEAR + DAY_OF_YEAR + SITE + LATITUDE + LONGITUDE)
SUMMARY = re.compile(r"(?i)(grand )?(totals?|totaal|sum|summe|mean|average|avg|mittel|moyenne|source|note)\b")
# Any cell of punctuation alone, such as - or ***, folds to nothing.
MISSING = frozenset(("", "na", "nan", "nd", "null", "none", "nil", "missing", "miss", "m", "mq", "x", "nv", "ka",
                     "sd", "nr", "nodata", "notavailable", "div0", "value", "ref", "num", "mm"))  # fmt: skip

_MONTHS = (
    "january januar janvier enero janeiro gennaio januari janner",
    "february februar fevrier febrero fevereiro febbraio februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maio maggio mei maj",
    "june juni juin junio junho giugno",
    "july juli juillet julio julho luglio",
    "august aout agosto augustus augusti",
    "september septembre septiembre setembro settembre",
    "october oktober octobre octubre outubro ottobre",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dezembro dicembre",
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in (3, 4, None)
    if name[:length] != "jui"
}
