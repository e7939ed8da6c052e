"""A correction's projected changes, in words and maps."""

from sunwind.core.geometry.places import Places
from sunwind.report import figures
from sunwind.report.section import Section, number
from sunwind.store.changes import Changes

MOST_MAPS = 4


def add_changes(section: Section, changes: Changes, places: Places, train: tuple[int, int]) -> None:
    for count, (label, change) in enumerate(changes.means.items()):
        units = figures.pretty(change["units"])
        ours, theirs = (f"{number(change[side], 1, signed=True)} {units}" for side in ("corrected", "model"))
        section.findings.append(f"{label}: the mean changes by {ours}. The model's own change is {theirs}.")
        if count < MOST_MAPS:
            figure, axes = figures.panels(2)
            figures.draw_maps(axes, places, changes.maps[label], f"Change, {units}", centred=True)
            section.figure(
                f"The change of the mean from {train[0]}-{train[1]} to '{label}'.", figures.picture(figure)
            )
