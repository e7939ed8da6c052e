"""Checks the study's text before Snakemake reads it, which names no line and expands aliases blindly.

Profiles call this: they are the only part of a workflow that runs so early.
"""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from sunwind.errors import InputError
from sunwind.study.text import check_file, decoded, is_utf16


def check_command_line(arguments: Sequence[str]) -> None:
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[], type=Path)
    for file in parser.parse_known_args(arguments)[0].configfile:
        try:
            check_file(file)
        except InputError as error:
            sys.exit(str(error))
        if file.is_file() and is_utf16(file.read_bytes()):
            _read_utf16_too()


def _read_utf16_too() -> None:
    """Windows tools save text so, and Snakemake has no option for it."""
    from snakemake.common import configfile

    vars(configfile)["open"] = lambda path, encoding: io.StringIO(decoded(Path(path).read_bytes()))
