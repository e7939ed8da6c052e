"""Joins the sections into one page that needs no network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from sunwind import __version__

MOST_BYTES = 9_500_000


def render(name: str, description: str | None, sections: Sequence[dict[str, Any]]) -> str:
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(source, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)

    def written(shown: Sequence[dict[str, Any]]) -> str:
        return page.render(name=name, description=description, sections=shown, version=__version__)

    whole = written(sections)
    excess = len(whole.encode()) - MOST_BYTES
    return written(_with_fewer_figures(sections, excess)) if excess > 0 else whole


def _with_fewer_figures(sections: Sequence[dict[str, Any]], excess: int) -> list[dict[str, Any]]:
    """The section with the most figures gives up its last, until `excess` bytes are gone."""
    figures = [[block for block in section["blocks"] if block["kind"] == "figure"] for section in sections]
    dropped = set()
    while excess > 0 and (most := max(figures, key=len)):
        excess -= len(most[-1]["picture"])
        dropped.add(id(most.pop()))
    thinned = []
    for section in sections:
        blocks = [block for block in section["blocks"] if id(block) not in dropped]
        if count := len(section["blocks"]) - len(blocks):
            blocks.append(
                {"kind": "text", "text": f"{count} figure(s) are left out, to keep this page under 10 MB."}
            )
        thinned.append(section | {"blocks": blocks})
    return thinned
