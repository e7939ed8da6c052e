"""The command's arguments, and its four verbs. Each imports only what it needs."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from sunwind import __version__
from sunwind.errors import InputError
from sunwind.installation import DEMO_STUDY, STARTER_STUDY


def main(arguments: Sequence[str] | None = None) -> None:
    given = _parser().parse_args(arguments)
    try:
        given.verb(given)
    except InputError as error:
        sys.exit(str(error))
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        sys.exit(f"{error.filename or 'sunwind'}: {error.strerror}. Check the path, its rights and the disk.")
    except KeyboardInterrupt:
        sys.exit(130)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sunwind", description="Solar and wind resource data from climate-model output."
    )
    parser.add_argument("--version", action="version", version=f"sunwind {__version__}")
    verbs = parser.add_subparsers(required=True, metavar="{init,check,run,export}")

    init = verbs.add_parser("init", help="write a commented starter study")
    init.add_argument("study", nargs="?", default="study.yaml", type=Path, help="by default study.yaml")
    init.add_argument("--demo", action="store_true", help="write the demo of all stages instead")
    init.set_defaults(verb=_init)

    helps = {"check": "validate a study, and say what would run and how large it is", "run": "run a study"}
    for name, verb in {"check": _check, "run": _run}.items():
        each = verbs.add_parser(name, help=helps[name])
        each.add_argument("study", type=Path, help="its YAML file")
        each.add_argument(
            "options",
            nargs=argparse.REMAINDER,
            help="targets and options for Snakemake, such as `wind`, `--cores 8` or `--profile slurm`",
        )
        each.set_defaults(verb=verb)

    export = verbs.add_parser("export", help="write a result as CF NetCDF or CSV")
    export.add_argument("store", type=Path, help="such as results/STUDY/radiation/TASK/data.zarr")
    export.add_argument("file", type=Path, help="its name ends in .nc or .csv")
    export.add_argument("--variable", help="only this variable")
    export.add_argument("--force", action="store_true", help="replace the file if it exists")
    export.set_defaults(verb=_export)
    return parser


def _init(given: argparse.Namespace) -> None:
    study = given.study / "study.yaml" if given.study.is_dir() else given.study
    if study.exists():
        raise InputError(f"{study} exists, and is left as it is. Name another file: sunwind init other.yaml")
    study.parent.mkdir(parents=True, exist_ok=True)
    study.write_bytes((DEMO_STUDY if given.demo else STARTER_STUDY).read_bytes())
    print(f"Wrote {study}. It runs as it is, on synthetic data: sunwind run {study}")


def _check(given: argparse.Namespace) -> None:
    from sunwind.cli.check import check

    check(given.study, given.options)


def _run(given: argparse.Namespace) -> None:
    from sunwind.cli.launch import snakemake_command

    # Snakemake takes this process' place, so signals and the exit status are its own.
    os.execv(sys.executable, snakemake_command(given.study, given.options))


def _export(given: argparse.Namespace) -> None:
    from sunwind.cli.export import export

    export(given.store, given.file, given.variable, given.force)
    print(f"Wrote {given.file}")
