"""A digest of code and of all the library that it imports, which only an edit that can change a result changes.

Comments, docstrings, log lines and the wording of errors do not count.
"""

import ast
import hashlib
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

LIBRARY = Path(__file__).parents[1]
# Parsing the library takes 2 s, so what it gave is kept beside the bytecode, by each file's content.
PARSED = LIBRARY / "__pycache__" / f"syntax.{sys.implementation.cache_tag}"
ONLY_WORDS = ("problems", "suggest")  # functions that do nothing but word a refusal
DATA_ENDINGS = (".html", ".json")
MODULE_NAME = re.compile(rf"({LIBRARY.name}(?:\.\w+)+)(?::\w+)?")

Part = tuple[Path, str]  # a file, and the one function of it that is meant, or "" for all of it


def digest(lines: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:16]


def signature(starts: Iterable[Part], counts: Callable[[Path], bool] = lambda file: True) -> str:
    """The digest of these parts, and of every file that they reach through files that count."""
    seen = set()
    waiting = list(starts)
    while waiting:
        if (part := waiting.pop()) not in seen:
            seen.add(part)
            waiting += [(file, "") for file in _read(*part)[1] if counts(file)]
    return digest(sorted(_read(*part)[0] for part in seen))


def signature_of_file(file: str) -> str:
    """The digest of one module, and of all the library that it imports."""
    return signature([(Path(file), "")])


@cache
def _text(file: Path) -> str:
    return file.read_text(encoding="utf-8")


@cache
def _read(file: Path, function: str) -> tuple[str, list[Path]]:
    """A part's own digest, and the files that it uses."""
    if file.suffix != ".py":
        return digest([_text(file)]), []
    # A spec names the functions of all its steps, and whoever imports it calls none of them.
    own, *names = _remembered(_text(file), function, follows_names=file.name != "spec.py")
    used = (_located(name, file) for name in names)
    return own, [file for file in used if os.path.isfile(file)]  # noqa: PTH113 (any text may have been a name)


def _located(name: str, user: Path) -> Path:
    """Data files and relative imports are found from the file that names them, and other modules from the top."""
    is_relative = name.endswith(DATA_ENDINGS) or name.startswith(".")
    return Path(os.path.normpath(user.parent / name)) if is_relative else LIBRARY / name


def _remembered(text: str, function: str, follows_names: bool) -> list[str]:
    note = PARSED / digest([_text(Path(__file__)), text, function, str(follows_names)])
    with suppress(OSError, ValueError):
        return json.loads(note.read_bytes())
    parsed = _parse(text, function, follows_names)
    with suppress(OSError):  # an installation may be read-only
        PARSED.mkdir(parents=True, exist_ok=True)
        partial = note.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps(parsed))
        partial.replace(note)
    return parsed


def _parse(text: str, function: str, follows_names: bool) -> list[str]:
    """The digest of the syntax, then the names of the files that it may use."""
    tree = _WithoutWording().visit(ast.parse(text))
    if function:
        tree.body = _needed_by(function, tree.body)
    names = {name for node in ast.walk(tree) for name in _files_named(node, follows_names)}
    return [digest([ast.dump(tree)]), *sorted(names)]


class _WithoutWording(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        value = node.value
        is_logged = isinstance(value, ast.Call) and ast.unparse(value.func).startswith("log.")
        return None if is_logged or isinstance(value, ast.Constant) else self.generic_visit(node)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST | None:
        return None if node.name in ONLY_WORDS else self.generic_visit(node)

    def visit_Raise(self, node: ast.Raise) -> ast.AST:
        return ast.Raise(node.exc.func if isinstance(node.exc, ast.Call) else node.exc, None)


def _needed_by(function: str, statements: list[ast.stmt]) -> list[ast.stmt]:
    """Of a module's statements, the function and those that define or import what it uses."""
    single = [part for statement in statements for part in _one_name_each(statement)]
    used: set[str] = set()
    found = {function}
    while found != used:
        used = found
        kept = [statement for statement in single if _defines(statement, used)]
        found = used | {
            node.id for statement in kept for node in ast.walk(statement) if isinstance(node, ast.Name)
        }
    return kept


def _one_name_each(statement: ast.stmt) -> list[ast.stmt]:
    if isinstance(statement, ast.ImportFrom):
        return [ast.ImportFrom(statement.module, [alias], statement.level) for alias in statement.names]
    return [statement]


def _defines(statement: ast.stmt, names: set[str]) -> bool:
    """Any statement that is no definition or import may have an effect, and so counts."""
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return statement.name in names
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return any((alias.asname or alias.name.partition(".")[0]) in names for alias in statement.names)
    return True


def _files_named(node: ast.AST, follows_names: bool) -> Iterator[str]:
    """What an import needs; and for a text, the data file or the module that it names, as in a table of methods."""
    modules = []
    if isinstance(node, ast.Import):
        modules = [alias.name for alias in node.names]
    elif isinstance(node, ast.ImportFrom) and node.level:
        start = "/".join([".", *[".."] * (node.level - 1), *(node.module or "").split(".")])
        for path in (start, *(f"{start}/{alias.name}" for alias in node.names)):
            yield from (f"{path}.py", f"{path}/__init__.py")
    elif isinstance(node, ast.ImportFrom) and node.module:
        modules = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        if node.value.endswith(DATA_ENDINGS):
            yield node.value
        elif follows_names and (named := MODULE_NAME.fullmatch(node.value)):
            modules = [named[1]]
    for package, *inner in (module.split(".") for module in modules):
        if package == LIBRARY.name and inner:
            yield f"{'/'.join(inner)}.py"
            yield f"{'/'.join(inner)}/__init__.py"
