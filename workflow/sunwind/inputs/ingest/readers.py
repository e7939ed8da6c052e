"""Choose a reader by what a file holds, whatever its name.

The formats of single makers are listed in formats/catalogue.py.
"""

from collections.abc import Iterable, Iterator
from itertools import chain

from sunwind.core.errors import InputError
from sunwind.inputs.ingest import containers, issued, open_meteo, power_time, site_table
from sunwind.inputs.ingest.fields import NoSuchField
from sunwind.inputs.ingest.formats import catalogue, grib, typical_year
from sunwind.inputs.ingest.piece import Piece
from sunwind.inputs.ingest.spilled import Shelf
from sunwind.inputs.ingest.table_sites import Sites
from sunwind.inputs.keys.dataset import OneVariable
from sunwind.inputs.tables.archives import Member, head_of
from sunwind.inputs.tables.reading import parse_table, peek, texts_of
from sunwind.inputs.tables.text import HEAD, NotATable

OTHER_FORMATS = {
    b"\x0e\x03\x13\x01": "is HDF4. Convert it to NetCDF.",
    b"version https://git-lfs": "is a Git LFS pointer. Fetch the data with `git lfs pull`.",
    b"<": "is a web page or XML, perhaps from a failed download. Fetch the file again.",
    b"%PDF": "is a PDF document. Name the data itself.",
}


def pieces_of(
    spec: OneVariable, member: Member, sites: Sites | None, shelf: Shelf, misses: dict[str, InputError]
) -> Iterator[Piece]:
    """`misses` collects sound files of other variables, and what an archive or workbook has besides data."""
    try:
        if member.path.is_dir():
            yield from catalogue.read_grid(spec, containers.open_zarr(member.path), member.name)
        elif (head := _head(member)).startswith(containers.NETCDF_SIGNATURES):
            yield from catalogue.read_grid(
                spec, containers.open_netcdf(member.path, member.name), member.name
            )
        elif grib.recognises(head):
            yield from grib.read(spec, member.path, member.name, shelf.scratch)
        else:
            fields = [spec.field] if isinstance(spec.field, str) else list(spec.field or ())
            for source, text in texts_of(member, [*fields, *(sites.ids + sites.names if sites else ())]):
                try:
                    yield from _from_text(spec, text, source, sites, shelf)
                except (NoSuchField, NotATable) as miss:
                    if source == member.name:
                        raise
                    misses[source] = miss
    except (NoSuchField, NotATable) as miss:
        if isinstance(miss, NotATable) and not member.packed:
            raise
        misses[member.name] = miss


def _from_text(
    spec: OneVariable, chunks: Iterable[str], source: str, sites: Sites | None, shelf: Shelf
) -> Iterator[Piece]:
    start, rest = peek(chunks, HEAD)
    head, text = start[:HEAD], chain([start], rest)
    if form := catalogue.text_format(head):
        return map(shelf.put, catalogue.read_text(form, spec, "".join(text), source, sites, shelf.scratch))
    if head.lstrip().startswith(("{", "[{", "[\n", "[ ")):
        return map(shelf.put, issued.read_power_json(spec, "".join(text), source, sites))
    if match := issued.NSRDB.search(head[:2000]):
        pieces = issued.read_nsrdb(spec, "".join(text), source, match.start(), sites)
        return map(shelf.put, map(typical_year.noted, pieces))
    if "POWER" in head[:2000] and (match := issued.POWER_END.search(head)):
        return map(shelf.put, issued.read_power_csv(spec, "".join(text), source, match.end(), sites))
    if open_meteo.recognises(head):
        text = chain([open_meteo.one_table(spec, "".join(text), source)])
    table = parse_table(text, source, decimal=spec.decimal, date_order=spec.date_order, scratch=shelf.scratch)
    if spec.time_zone is None and power_time.is_named_as_issued(source):
        pieces = site_table.read(spec.model_copy(update={"time_zone": 0}), table, sites, shelf)
        return (shelf.put(power_time.in_utc(spec, piece, None)) for piece in pieces)
    return site_table.read(spec, table, sites, shelf)


def _head(member: Member) -> bytes:
    head = head_of(member.path, member.name)
    if not head:
        raise NotATable(f"{member.name} is empty. Fetch or copy it again.")
    if head[257:262] == b"ustar":
        raise InputError(f"{member.name} is a tar archive. Unpack it and name the files inside.")
    for signature, problem in OTHER_FORMATS.items():
        if head.lstrip().startswith(signature):
            raise NotATable(f"{member.name} {problem}")
    return head
