"""Tell the field's own formats by their content. To add one, write its file and give it a line here."""

import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from re import Pattern
from typing import NamedTuple

import xarray as xr

from sunwind.core.errors import InputError
from sunwind.inputs.ingest import cf
from sunwind.inputs.ingest.formats import (
    atlite,
    bsrn,
    cams,
    crn,
    epw,
    pvgis,
    srml,
    srw,
    surfrad,
    tmy2,
    tmy3,
    wrf,
)
from sunwind.inputs.ingest.formats.site_file import SiteFile, pieces_of_site
from sunwind.inputs.ingest.piece import Piece
from sunwind.inputs.ingest.table_sites import Sites
from sunwind.inputs.keys.dataset import OneVariable

SIGNED_WITHIN = 20_000  # characters
# What pvlib and pandas raise on a file of another shape.
MISSHAPEN = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, StopIteration)


class TextFormat(NamedTuple):
    name: str
    signature: Pattern[str]
    parse: Callable[[str, OneVariable, Path], SiteFile]
    """From the text, the dataset's keys and the scratch folder."""


TEXT_FORMATS = (
    TextFormat("EPW", epw.SIGNATURE, epw.parse),
    TextFormat("TMY2", tmy2.SIGNATURE, tmy2.parse),
    TextFormat("TMY3", tmy3.SIGNATURE, tmy3.parse),
    TextFormat("PVGIS CSV", pvgis.CSV_SIGNATURE, pvgis.parse_csv),
    TextFormat("PVGIS JSON", pvgis.JSON_SIGNATURE, pvgis.parse_json),
    TextFormat("CAMS", cams.SIGNATURE, cams.parse),
    TextFormat("SURFRAD", surfrad.SIGNATURE, surfrad.parse),
    TextFormat("BSRN", bsrn.SIGNATURE, bsrn.parse),
    TextFormat("SRML", srml.SIGNATURE, srml.parse),
    TextFormat("CRN", crn.SIGNATURE, crn.parse),
    TextFormat("SAM's .srw", srw.SIGNATURE, srw.parse),
)
GRID_FORMATS = (
    (wrf.recognises, wrf.read),
    (atlite.recognises, atlite.read),
)


def text_format(head: str) -> TextFormat | None:
    return next((form for form in TEXT_FORMATS if form.signature.search(head[:SIGNED_WITHIN])), None)


def read_text(
    form: TextFormat, spec: OneVariable, text: str, source: str, sites: Sites | None, scratch: Path
) -> Iterator[Piece]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # pandas' remarks on mixed columns: values are checked later
            file = form.parse(text, spec, scratch)
    except InputError as error:
        raise InputError(f"in {source}, {error}") from None
    except MISSHAPEN as error:
        cause = str(error).partition("\n")[0].partition(" You might")[0][:200].rstrip(".")
        if not isinstance(error, ValueError):
            cause = f"a part is missing or misshapen: {cause}"
        raise InputError(
            f"{source} looks like {form.name}, but is cut short or altered ({cause}). "
            "Use the file as it was issued."
        ) from None
    return pieces_of_site(spec, file, source, sites)


def read_grid(spec: OneVariable, dataset: xr.Dataset, source: str) -> Iterator[Piece]:
    """NetCDF or Zarr, which is CF unless its maker has ways of its own."""
    read = next((read for recognises, read in GRID_FORMATS if recognises(dataset)), cf.read)
    return read(spec, dataset, source)
