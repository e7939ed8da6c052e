"""Signatures that tell Snakemake of changes it cannot see: in the library, and inside a folder."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path

from sunwind.core.files import files_under
from sunwind.core.syntax import LIBRARY, digest, signature
from sunwind.installation import ROOT

SCRIPTS = {
    "csv": "write_csv"
}  # where a script's name is not its step's: csv.py would hide the standard library's
# No edit to these can change a result. What they settle reaches a job as its parameters and inputs.
PLUMBING = ("runtime", "study", "core/progress.py", "core/advice.py", "core/locks.py", "store/atomic.py")
DRAW_NOTHING = ("fit", "apply", "validate", "csv")  # though they may import a file that does


def files_signature(paths: Iterable[str]) -> str:
    """Names, sizes and times. An edit inside a Zarr store leaves the folder's own time as it was."""
    states = ((file, file.stat()) for path in paths for file in files_under(Path(path)))
    return digest(f"{file} {state.st_size} {state.st_mtime_ns}" for file, state in states)


@cache
def code_signature(script: str, function: str | None = None, within: str = "") -> str:
    """The code that can change a job's result: its script, a step's `function`, and what those import.

    `within` keeps to one folder of the library.
    """

    def counts(file: Path) -> bool:
        is_plumbing = any(file.is_relative_to(LIBRARY / part) for part in PLUMBING)
        is_drawing = file.is_relative_to(LIBRARY / "report") or file.name == "section.py"
        if is_drawing and script in DRAW_NOTHING:
            return False
        return file.is_relative_to(LIBRARY / within) and not is_plumbing

    starts = [(ROOT / f"scripts/{SCRIPTS.get(script, script)}.py", "")]
    if function:
        module, _, name = function.partition(":")
        starts.append((LIBRARY.parent / f"{module.replace('.', '/')}.py", name))
    # The writer is called by the plumbing, and yet shapes every store.
    return signature([*starts, *[(LIBRARY / "store/writing.py", "")] * (not within)], counts)
