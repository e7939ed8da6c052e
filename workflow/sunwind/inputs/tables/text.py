"""From bytes to text, and how names are compared."""

import codecs
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from sunwind.core.errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "cp932",
              "gb18030", "cp949", "big5")  # fmt: skip
HEAD = 2**18
UNSEEN = "\ufeff\u200b\x1a"
LONGEST_NAME = 500


class NotATable(InputError):
    """No fault in an archive or a workbook, whose other parts may hold the data."""


def decode(path: Path, source: str, expected: Sequence[str] = ()) -> Iterator[str]:
    """Chunks of text with Unix line ends. A legacy code page is told by the `expected` names, else is Western."""
    held, lines, start = "", 0, True
    for chunk in _chunks(path, *_encoding(path, expected)):
        # Padding at the very end is no fault, and a line end must not be cut in two.
        chunk = held + chunk
        text = chunk.rstrip("\x00\r" + UNSEEN)
        held = chunk[len(text) :]
        if "\x00" in text[2000 * start :] or 0 < text.count("\x00") < 3:
            line = lines + text.count("\n", 0, text.index("\x00")) + 1
            raise NotATable(
                f"{source}, line {line}, has a NUL byte: it is damaged, or no table. Copy it again."
            )
        if "\x00" in text or (start and len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 2):
            raise NotATable(
                f"{source} is neither NetCDF, Zarr nor a table. Check that it is the data itself."
            )
        lines, start = lines + text.count("\n"), False
        yield _plain(text)
    yield _plain(held.replace("\x00", ""))


def _plain(text: str) -> str:
    for unseen in UNSEEN:
        text = text.replace(unseen, "")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _chunks(path: Path, encoding: str, skip: int = 0, errors: str = "replace") -> Iterator[str]:
    with path.open("rb") as file:
        file.seek(skip)
        yield from codecs.iterdecode(iter(lambda: file.read(HEAD), b""), encoding, errors)


def _encoding(path: Path, expected: Sequence[str]) -> tuple[str, int]:
    """That of the whole file, and the bytes to skip."""
    with path.open("rb") as file:
        content = file.read(HEAD)
    if encoding := next((name for mark, name in MARKS.items() if content.startswith(mark)), None):
        return encoding, 0
    if (head := content[:400]).count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be", 0
    with suppress(UnicodeDecodeError):
        for _ in _chunks(path, "utf-8", errors="strict"):
            pass
        return "utf-8", 0
    skip = len(codecs.BOM_UTF8) * content.startswith(codecs.BOM_UTF8)
    faults = foreign = 0
    for text in _chunks(path, "utf-8", skip):
        faults += text.count("\ufffd")
        foreign += len(text) - len(text.encode("ascii", errors="ignore"))
    stray_bytes = foreign - faults > 2 * faults
    return "utf-8" if stray_bytes else _code_page(content, expected), skip


def _code_page(content: bytes, expected: Sequence[str]) -> str:
    telling = [name for name in expected if not name.isascii()][:50]
    found = dict.fromkeys(CODE_PAGES, 0)
    for page in CODE_PAGES:
        for name in telling:
            with suppress(UnicodeEncodeError):
                found[page] += name.encode(page) in content[:HEAD]
    return max(found, key=lambda page: found[page])


@lru_cache(maxsize=2**16)
def fold(name: str) -> str:
    """Without case, accents, spaces and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", name).casefold() if letter.isalnum())


def bare(name: str) -> str:
    """Folded, and without what stands in brackets, such as units."""
    return fold(re.sub(r"\(.*\)|\[.*\]", "", name[:LONGEST_NAME]))
