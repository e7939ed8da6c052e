"""Checks the study's text before Snakemake reads it, which names no line and expands aliases blindly.

Profiles call this: they are the only part of a workflow that runs so early.
"""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from snakemake.exceptions import WorkflowError

from sunwind.core.errors import InputError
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
            _read_utf16_too(file)


def _read_utf16_too(file: Path) -> None:
    """Windows tools save text so, and Snakemake has no option for it."""
    try:
        from snakemake.common import configfile

        vars(configfile)["open"] = lambda path, *_, **__: io.StringIO(decoded(Path(path).read_bytes()))
        configfile.load_configfile(file)
    except (ImportError, AttributeError, UnicodeError):
        sys.exit(
            f"{file} is in UTF-16, which this version of Snakemake cannot be made to read. Save it as UTF-8."
        )
    except WorkflowError:
        pass  # Snakemake reports it when it reads the file itself
