"""Signatures that tell Snakemake of changes it cannot see: in the library, and inside a folder."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).parent


def files_under(path: Path) -> list[Path]:
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in found if file.is_file()]


def files_signature(paths: Iterable[str]) -> str:
    """Names, sizes and times. An edit inside a Zarr store leaves the folder's own time as it was."""
    states = ((file, file.stat()) for path in paths for file in files_under(Path(path)))
    return _digest(f"{file} {state.st_size} {state.st_mtime_ns}" for file, state in states)


def code_signature(script: Path) -> str:
    """The syntax of a script and of all the library that it imports. Comments and docstrings don't count."""
    seen, waiting = set(), [script]
    while waiting:
        if (file := waiting.pop()) not in seen:
            seen.add(file)
            waiting += _read(file)[1]
    return _digest(sorted(_read(file)[0] for file in seen))


def _digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:16]


@cache
def _read(file: Path) -> tuple[str, list[Path]]:
    """A file's own digest, and the files that it imports or names as a template beside it."""
    text = file.read_text(encoding="utf-8")
    if file.suffix != ".py":
        return _digest([text]), []
    tree = ast.parse(text)
    used: list[Path] = []
    for node in ast.walk(tree):
        used += _files_used(node, file.parent)
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [line for line in body if not _is_docstring(line)]
    return _digest([ast.dump(tree)]), used


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _files_used(node: ast.AST, folder: Path) -> Iterator[Path]:
    modules = []
    if isinstance(node, ast.Import):
        modules = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom) and node.module:
        modules = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.endswith(".html"):
        yield from filter(Path.is_file, [folder / node.value])
    for package, *inner in (module.split(".") for module in modules):
        if package == LIBRARY.name and inner:
            yield from filter(Path.is_file, [LIBRARY.joinpath(*inner).with_suffix(".py")])
