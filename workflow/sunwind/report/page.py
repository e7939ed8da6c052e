"""Joins the sections into one page that needs no network."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from sunwind import __version__


def render(name: str, description: str | None, sections: Sequence[dict[str, Any]]) -> str:
    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    page = jinja2.Template(source, autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return page.render(name=name, description=description, sections=sections, version=__version__)
