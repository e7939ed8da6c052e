"""How an ensemble's messages and report name things."""

from collections.abc import Iterable

MOST_NAMED = 8


def joined(names: Iterable[str]) -> str:
    """As in "a, b and c". A long list ends in a count."""
    words = list(names)
    if len(words) > MOST_NAMED:
        words = [*words[: MOST_NAMED - 1], f"{len(words) - MOST_NAMED + 1} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def span(years: tuple[int, int]) -> str:
    return f"{years[0]}-{years[1]}"


def models_counted(count: int) -> str:
    return f"{count} model{'s' * (count != 1)}"
