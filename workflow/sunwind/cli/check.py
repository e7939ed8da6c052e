"""`sunwind check`: validate a study, and say what would run and how large it is. It writes no result."""

import contextlib
import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

from snakemake.cli import parse_config
from snakemake.common.configfile import load_configfile
from snakemake.utils import update_config

from sunwind.cli.launch import known_options, snakemake_command
from sunwind.cli.sizes import Sizes
from sunwind.core.errors import InputError
from sunwind.core.kind import HOUR, Kind
from sunwind.inputs.download.dataset import volumes
from sunwind.installation import DEMO_STUDY
from sunwind.preflight import check_command_line
from sunwind.study.layout import Results
from sunwind.study.loading import load_study


def check(file: Path, options: Sequence[str], online: bool = False) -> None:
    command, given = snakemake_command(file, options), known_options(options)
    check_command_line(command)
    plan = subprocess.run([*command, "--dry-run", "--quiet", "rules"], capture_output=True, text=True)
    said = re.sub(r"(?m)^Using (workflow specific )?profile.*\n", "", plan.stdout + plan.stderr)
    if plan.returncode:
        raise InputError(said.strip())
    config = load_configfile(file)
    update_config(config, parse_config(given.config))
    with contextlib.chdir(given.directory):
        sizes = Sizes(Results(load_study(config, [], DEMO_STUDY)))
        table = _size_table(sizes)
        if online or re.search(r"(?m)^download_dataset +\d+$", said):
            table += _downloads(sizes, online)
    if sizes.problems:
        raise InputError("\n".join(dict.fromkeys(sizes.problems)))
    print(f"The study '{sizes.study.name}' is valid. Its results go to {sizes.results.root}/.\n\n{table}\n")
    study = sizes.study
    for note in [*sizes.notes, *(f"{task}: {line}" for task in study.tasks for line in study.warnings(task))]:
        print(f"Warning: {note}")
    print(_jobs(said, sizes.results))


def _size_table(sizes: Sizes) -> str:
    study, rows = sizes.study, [("Dataset", "Made by", "Holds", "Places", "Days", "MB")]
    for name in sorted(study.names, key=lambda name: _position(sizes, name)):
        size = sizes.of(name)
        numbers = (f"{size.cells:,}", f"{size.days:,}", f"{size.megabytes:,.1f}") if size else ("?", "?", "?")
        rows.append(
            (name, study.stage_of.get(name.partition(".")[0], "ingest"), _holds(study.kind(name)), *numbers)
        )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join(f"{cell:{side}{width}}" for cell, side, width in zip(row, "<<<>>>", widths, strict=True))
        for row in rows
    ]
    if known := [size.megabytes for size in sizes.known.values() if size]:
        lines.append(f"About {sum(known):,.1f} MB of series before compression, without fits and downloads.")
    if len(known) < len(sizes.known):
        lines.append("? is known once the files are there. To fetch or make them, run the target `ingest`.")
    return "\n".join(lines)


def _holds(kind: Kind) -> str:
    return " ".join(
        [",".join(kind.variables), *["hourly"] * (kind.step == HOUR), *["members"] * kind.members]
    )


def _downloads(sizes: Sizes, online: bool) -> str:
    study = sizes.study
    mirror = Path(study.mirror) if study.mirror else None
    lines = []
    for name in (name for name in study.datasets if study.dataset(name).is_remote):
        try:
            found = volumes(study.dataset(name), mirror, online)
        except InputError as error:
            if online:
                sizes.problems.append(f"Error in {study.describe(name)}: {error}")
            else:  # the cached catalogue may be out of date
                sizes.notes.append(f"{name}: {error}")
            found = None
        if found is None:
            lines.append(f"  {name}: not known. Add --online to ask the service.")
            continue
        lines.append(f"  {name}: {'; '.join(map(str, found)) or 'nothing in the period'}")
        sizes.notes += [f"{name}: {warning}" for volume in found for warning in volume.warnings()]
    return "\n".join(["\n\nDownloads, less what the cache or the mirror holds:", *lines]) if lines else ""


def _position(sizes: Sizes, name: str) -> int:
    """Each task's `apply` entries follow it."""
    return sizes.study.names.index(name.partition(".")[0])


def _jobs(said: str, results: Results) -> str:
    """From Snakemake's table of jobs, without the targets that only collect results."""
    counts = {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)$", said)}
    steps = {rule: count for rule, count in counts.items() if "_" in rule or rule in ("report", "gather")}
    if not steps:
        return f"Nothing would run: all in {results.root}/ is up to date."
    lines = (f"  {count:>4} {rule}" for rule, count in steps.items())
    return "\n".join([f"{sum(steps.values())} job(s) would run:", *lines])
