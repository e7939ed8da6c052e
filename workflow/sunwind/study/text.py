"""The study file as text: its encoding, its syntax, repeated keys, and aliases that multiply without end."""

import codecs
import json
import re
from collections.abc import Iterator
from pathlib import Path

import yaml

from sunwind.core.errors import InputError

MOST_BYTES = 20_000_000
MOST_VALUES = 1_000_000
DEEPEST = 20
# libyaml is ten times as fast, and PyYAML's wheels have it.
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def check_file(file: Path) -> None:
    if not file.is_file():  # Snakemake reports a missing file, and a pipe can be read only once
        return
    try:
        if file.stat().st_size > MOST_BYTES:
            raise InputError(
                f"it is over {MOST_BYTES // 10**6} MB. Is it a data file? Give the study's YAML file."
            )
        check_text(decoded(file.read_bytes()))
    except InputError as error:
        raise InputError(f"The study cannot run:\n  {file}: {error}") from None


def check_text(text: str) -> None:
    try:
        if text.lstrip().startswith("{") and _is_json(text):
            return
        _refuse_oversized(text)
        root = yaml.compose(text, LOADER)
    except yaml.YAMLError as error:
        raise InputError(_explain(error, text)) from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError("it holds no `key: value` lines. A study starts with a line such as `name: mine`.")
    for problem in _repeated_keys(root, ""):
        raise InputError(problem)


def is_utf16(content: bytes) -> bool:
    return content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def decoded(content: bytes) -> str:
    try:
        return content.decode("utf-16" if is_utf16(content) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line} has a character that is not UTF-8. Save the file as UTF-8.") from None


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except (ValueError, RecursionError):
        return False
    return True


def _refuse_oversized(text: str) -> None:
    """Counts values as if every alias were written out, without writing any out."""
    total = 0
    sizes: dict[str | None, int] = {}
    opened: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, LOADER):
        if isinstance(event, yaml.AliasEvent):
            if event.anchor in (anchor for anchor, _ in opened):
                raise InputError(f"the alias *{event.anchor} holds itself. Remove it.")
            total += sizes.get(event.anchor, 1)
        elif isinstance(event, yaml.CollectionStartEvent):
            opened.append((event.anchor, total))
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = opened.pop()
            sizes[anchor] = total - start
        total += 1
        if len(opened) > DEEPEST:
            raise InputError(f"it nests over {DEEPEST} levels deep. Check its brackets and indentation.")
        if total > MOST_VALUES:
            raise InputError(
                f"with its aliases written out it has over {MOST_VALUES:,} values. "
                "Remove aliases of aliases, or name files with a glob."
            )


def _explain(error: yaml.YAMLError, text: str) -> str:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return "it has a control character that YAML does not allow. Remove it, and save the file as UTF-8."
    line = [*text.splitlines(), ""][min(mark.line, len(text.splitlines()))]
    problem = getattr(error, "problem", "")
    above = "\n".join(text.splitlines()[max(mark.line - 1, 0) : mark.line + 1])
    if "\t" in line:
        mend = "Replace the tabs with spaces."
    elif "\u00a0" in text:
        mend = "Replace the no-break spaces, which come with text copied from a web page, with plain ones."
    elif "escape" in problem or "hex" in problem:
        mend = "Write a path with / in place of \\, or put it in single quotes."
    elif "alias" in problem or "*" in line:
        mend = "Put a value that starts with * in quotes."
    elif tight := re.search(r"(?m)^ *(\w+:)[^\s/\\]", above):
        mend = f"Put a space after `{tight[1]}`, there or just above."
    else:
        mend = "Check the indentation and brackets there and just above. Quote values that hold : [ ] { } or commas."
    return f"line {mark.line + 1}, column {mark.column + 1} is not valid YAML ({problem}). {mend}"


def _repeated_keys(node: yaml.Node, path: str) -> Iterator[str]:
    """YAML keeps the last of two equal keys without a word, which would drop a dataset or a task."""
    lines: dict[str, int] = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        name, line = str(key.value), key.start_mark.line + 1
        if name in lines and name != "<<":
            yield f"{path}{name}: given twice, in lines {lines[name]} and {line}. Merge or rename them."
        lines[name] = line
        yield from _repeated_keys(value, f"{path}{name}.")
