"""How the section of any correction opens."""

from typing import Any

from sunwind.report.section import Section


def correction_section(name: str, done: str, metrics: dict[str, Any]) -> Section:
    """A section that says by which method and on which years it was `done`, with its warnings."""
    model, reference = ("{}-{}".format(*metrics[key]) for key in ("train", "reference_train"))
    years = model if model == reference else f"{reference} of the reference and {model} of the model"
    method = metrics["method"]
    if metrics["auto"]:
        method += f", which `auto` chose from {len(metrics['auto'])} methods on held-out years"
    return Section(
        name,
        f"{done} by {method}, trained on {years}.",
        warnings=metrics["warnings"],
        cautions=metrics["cautions"],
    )


def note_sample(section: Section, sample: dict[str, int] | None) -> None:
    """Say so if only a sample of the places was scored."""
    if sample:
        section.findings[0] += f" Scored at {sample['scored']:,} of {sample['with_data']:,} places."
        section.text(
            "The scored places are an evenly spread sample, and a fault at a single other place can go unseen. In "
            "means and maps, each stands for the places nearest to it. To score them all, set `scored_places: all`."
        )
