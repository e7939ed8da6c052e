"""From a study and the user's options to a Snakemake command."""

import argparse
import itertools
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from sunwind.cli.targets import check_targets
from sunwind.core.errors import InputError
from sunwind.core.files import why_missing
from sunwind.installation import PROFILES, SNAKEFILE

COMMON_SWITCHES = ("--dry-run", "--dryrun", "-n", "--keep-going", "-k", "--forceall", "-F")


def known_options(options: Sequence[str]) -> argparse.Namespace:
    """Those of Snakemake's options that matter here."""
    parser = argparse.ArgumentParser(prog="sunwind", add_help=False, allow_abbrev=False)
    parser.add_argument("--cores", "-c", "--jobs", "-j", nargs="?", const="all")
    parser.add_argument("--configfile", "--configfiles", "--snakefile", "-s", dest="taken", nargs="*")
    parser.add_argument("--config", "-C", nargs="*", default=[])
    parser.add_argument("--directory", "-d", type=Path, default=Path())
    parser.add_argument("--profile")
    given, others = parser.parse_known_args(options)
    words = (word for word in others if word not in COMMON_SWITCHES)
    # After any other option, a word may be its value.
    given.targets = list(itertools.takewhile(lambda word: not word.startswith("-"), words))
    return given


def snakemake_command(study: Path, options: Sequence[str]) -> list[str]:
    if not study.is_file():
        cause = f"'{study}' is a folder." if study.is_dir() else why_missing(str(study))
        raise InputError(f"There is no study file: {cause} `sunwind init` writes one to start from.")
    given = known_options(options)
    if given.taken is not None:
        raise InputError("sunwind sets --configfile and --snakefile itself. Leave them out.")
    check_targets(given.targets, study)
    words = [sys.executable, "-P", "-m", "snakemake", f"--snakefile={SNAKEFILE}", f"--configfile={study}"]
    if not (given.cores or given.profile or os.environ.get("SNAKEMAKE_PROFILE")):
        words.append("--cores=all")
    if given.profile == "slurm" and not _is_own_profile("slurm"):
        options = [
            word.replace("slurm", str(PROFILES / "slurm"))
            if word == "--profile=slurm" or (before, word) == ("--profile", "slurm")
            else word
            for before, word in itertools.pairwise(["", *options])
        ]
    return [*words, *options]


def _is_own_profile(name: str) -> bool:
    """Snakemake would find a profile of this name by itself."""
    from platformdirs import site_config_path, user_config_path

    folders = (Path(), user_config_path("snakemake"), site_config_path("snakemake"))
    return any(next((folder / name).glob("*.yaml"), None) for folder in folders)
