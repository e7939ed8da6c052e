"""Signatures that tell Snakemake of changes it cannot see: in the library, and inside a folder."""

import ast
import hashlib
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).parent
# Parsing the library takes 2 s, so what it gave is kept beside the bytecode, by each file's content.
PARSED = LIBRARY / "__pycache__" / f"syntax.{sys.implementation.cache_tag}"


def files_under(path: Path) -> list[Path]:
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in found if file.is_file()]


def files_signature(paths: Iterable[str]) -> str:
    """Names, sizes and times. An edit inside a Zarr store leaves the folder's own time as it was."""
    states = ((file, file.stat()) for path in paths for file in files_under(Path(path)))
    return _digest(f"{file} {state.st_size} {state.st_mtime_ns}" for file, state in states)


@cache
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
def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8")


@cache
def _read(file: Path) -> tuple[str, list[Path]]:
    """A file's own digest, and the files that it imports or names as a template beside it."""
    if file.suffix != ".py":
        return _digest([_text(file)]), []
    digest, *names = _remembered(_text(file))
    used = (file.parent / name if name.endswith(".html") else LIBRARY / name for name in names)
    return digest, list(filter(Path.is_file, used))


def _remembered(text: str) -> list[str]:
    note = PARSED / _digest([_text(Path(__file__)), text])
    with suppress(OSError, ValueError):
        return json.loads(note.read_bytes())
    parsed = _parse(text)
    with suppress(OSError):  # an installation may be read-only
        PARSED.mkdir(parents=True, exist_ok=True)
        partial = note.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(parsed))
        partial.replace(note)
    return parsed


def _parse(text: str) -> list[str]:
    """The digest of the syntax, then the names of the files that it may use."""
    tree = ast.parse(text)
    names: set[str] = set()
    for node in ast.walk(tree):
        names.update(_names_used(node))
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [line for line in body if not _is_docstring(line)]
    return [_digest([ast.dump(tree)]), *sorted(names)]


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _names_used(node: ast.AST) -> Iterator[str]:
    modules = []
    if isinstance(node, ast.Import):
        modules = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom) and node.module:
        modules = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.endswith(".html"):
        yield node.value
    for package, *inner in (module.split(".") for module in modules):
        if package == LIBRARY.name and inner:
            yield f"{'/'.join(inner)}.py"
