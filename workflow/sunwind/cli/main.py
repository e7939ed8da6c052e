"""The command's arguments, and its verbs. Each imports only what it needs."""

import argparse
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from sunwind import __version__
from sunwind.core.errors import InputError
from sunwind.installation import DEMO_STUDY, STARTER_STUDY
from sunwind.store.formats import FORMATS, TYPICAL

STUDY_ENDINGS = (".yaml", ".yml", ".json")
ONLINE = "--online"


def main(arguments: Sequence[str] | None = None) -> None:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        _check_order(words)
        given = _parser().parse_args(words or ["--help"])
        given.verb(given)
    except InputError as error:
        sys.exit(str(error))
    except BrokenPipeError:
        os._exit(1)
    except OSError as error:
        sys.exit(f"{error.filename or 'sunwind'}: {error.strerror}. Check the path, its rights and the disk.")
    except KeyboardInterrupt:
        sys.exit(130)


def _check_order(words: list[str]) -> None:
    """argparse would only call the options unrecognised."""
    studies = [word for word in words if word.endswith(STUDY_ENDINGS)]
    if words and words[0] in studies:
        raise InputError(f"Say what to do with it: sunwind run {shlex.join(words)}, or sunwind check.")
    if not words or words[0] not in ("run", "check") or words[1:2] in (["-h"], ["--help"]):
        return
    verb, *rest = words
    if (
        rest
        and not rest[0].startswith("-")
        and (not studies or rest[0] in studies or Path(rest[0]).is_file())
    ):
        return
    nearby = sorted(path.name for path in Path().iterdir() if path.suffix in STUDY_ENDINGS[:2])
    if not studies and not nearby:
        raise InputError(f"Name a study: sunwind {verb} STUDY.yaml. `sunwind init` writes one to start from.")
    study = (studies or (["study.yaml"] if "study.yaml" in nearby else nearby))[0]
    others = [word for word in rest if word not in (study, "--configfile")]
    raise InputError(f"Name the study first, as in: sunwind {shlex.join([verb, study, *others])}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sunwind", description="Solar and wind resource data from climate-model output."
    )
    parser.add_argument("--version", action="version", version=f"sunwind {__version__}")
    verbs = parser.add_subparsers(required=True, metavar="{init,check,run,export,cache}")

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
        if name == "check":
            each.epilog = (
                f"After the study, {ONLINE} lets it fetch catalogues and metadata to size downloads."
            )

    _export_arguments(verbs.add_parser("export", help="write a result as NetCDF or CSV, or for PyPSA or SAM"))

    cache = verbs.add_parser("cache", help="see what the download cache holds, or prune it")
    cache.set_defaults(verb=_show_cache)
    prune = cache.add_subparsers(metavar="{prune}").add_parser("prune", help="remove downloads")
    prune.add_argument("--older-than", type=float, metavar="DAYS", help="those not used for so many days")
    prune.add_argument("--host", help="those from this host, as `sunwind cache` lists it")
    prune.add_argument("--all", action="store_true", help="all of them")
    prune.add_argument("--dry-run", "-n", action="store_true", help="only say how much would go")
    prune.set_defaults(verb=_prune_cache)
    return parser


def _export_arguments(export: argparse.ArgumentParser) -> None:
    export.add_argument("store", type=Path, nargs="+", help="such as results/STUDY/radiation/TASK/data.zarr")
    export.add_argument("file", type=Path, help="its name ends in .nc, .csv, .epw or .srw")
    export.add_argument("--variable", help="only this variable")
    export.add_argument("--force", action="store_true", help="replace the file if it exists")
    tools = export.add_argument_group("for other tools").add_argument
    tools("--format", choices=list(FORMATS), help="the endings .epw and .srw need none")
    tools("--year", type=_year, help=f"a year, or `{TYPICAL}`")
    tools("--member", help="its label")
    tools("--site", help="its id")
    tools("--lat", type=float, help="with --lon: the nearest place")
    tools("--lon", type=float, help="in degrees east")
    tools("--utc-offset", type=float, metavar="HOURS", help="the file's clock, east of UTC, such as 5.5")
    tools("--fill-gaps", action="store_true", default=None, help="take missing values from the nearest day")
    tools("--elevation", type=float, metavar="M", help="of the ground; by default from a coarse map")
    tools("--hub-height", type=float, metavar="M", help="add the wind at this height")
    tools("--shear", type=float, help="the exponent that moves wind between heights; by default 1/7")
    tools("--temperature", type=float, metavar="DEGC", help="a constant in place of tas")
    tools("--wind-speed", type=float, metavar="M/S", help="a constant in place of sfcWind")
    export.set_defaults(verb=_export)


def _year(word: str) -> int | str:
    if word != TYPICAL and not word.isdecimal():
        raise argparse.ArgumentTypeError(f"give one year, such as 2050, or `{TYPICAL}`")
    return word if word == TYPICAL else int(word)


def _init(given: argparse.Namespace) -> None:
    study = given.study / "study.yaml" if given.study.is_dir() else given.study
    if study.exists():
        raise InputError(f"{study} exists, and is left as it is. Name another file: sunwind init other.yaml")
    study.parent.mkdir(parents=True, exist_ok=True)
    study.write_bytes((DEMO_STUDY if given.demo else STARTER_STUDY).read_bytes())
    print(f"Wrote {study}. It runs as it is, on synthetic data: sunwind run {study}")


def _check(given: argparse.Namespace) -> None:
    from sunwind.cli.check import check

    check(given.study, [word for word in given.options if word != ONLINE], ONLINE in given.options)


def _show_cache(given: argparse.Namespace) -> None:
    from sunwind.cli.cache import show

    show()


def _prune_cache(given: argparse.Namespace) -> None:
    from sunwind.cli.cache import prune

    prune(given.older_than, given.host, given.all, given.dry_run)


def _run(given: argparse.Namespace) -> None:
    from sunwind.cli.launch import snakemake_command

    # Snakemake takes this process' place, so signals and the exit status are its own.
    os.execv(sys.executable, snakemake_command(given.study, given.options))


def _export(given: argparse.Namespace) -> None:
    from sunwind.cli.export import export

    names = ["variable", *(option for form in FORMATS.values() for option in form.options)]
    options = {name: getattr(given, name) for name in names if getattr(given, name) is not None}
    export(given.store, given.file, given.format, given.force, options)
    print(f"Wrote {given.file}")
