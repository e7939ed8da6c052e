"""From bytes to text, and how names are compared."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from sunwind.errors import InputError

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "mac_roman", "cp932",
              "gb18030", "cp949", "big5")  # fmt: skip
HEAD = 2**18
LONGEST_NAME = 500


class NotATable(InputError):
    """No fault in an archive or a workbook, whose other parts may hold the data."""


def decode(content: bytes, source: str, expected: Sequence[str] = ()) -> str:
    """Text with Unix line ends. A legacy code page is told by the `expected` names, else is Western."""
    encoding = next((name for mark, name in MARKS.items() if content.startswith(mark)), None)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        content = content.removeprefix(codecs.BOM_UTF8)
        text = content.decode(encoding or "utf-8", errors="replace")
        faults = text.count("\ufffd")
        sound = len(text) - len(text.encode("ascii", errors="ignore")) - faults
        if encoding is None and sound <= 2 * faults:  # else UTF-8 with a stray byte
            text = content.decode(_code_page(content, expected), errors="replace")
    text = text.rstrip("\x00\x1a")
    if "\x00" in text[2000:] or 0 < text.count("\x00") < 3:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise NotATable(f"{source}, line {line}, has a NUL byte: it is damaged, or no table. Copy it again.")
    if "\x00" in text or len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 2:
        raise NotATable(f"{source} is neither NetCDF, Zarr nor a table. Check that it is the data itself.")
    for old, new in (
        ("\ufeff", ""),
        ("\u200b", ""),
        ("\x1a", ""),
        ("\r\r\n", "\n"),
        ("\r\n", "\n"),
        ("\r", "\n"),
    ):
        text = text.replace(old, new)
    return text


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
