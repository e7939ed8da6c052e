"""The look of all figures, maps of any kind of places, and figures as text for the page."""

import base64
import io
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from sunwind.core.calendars import MONTH_STARTS
from sunwind.core.geometry.places import Places, edges

# Okabe and Ito's colours, which stay apart in all common kinds of colour blindness.
REFERENCE, RAW = "#000000", "#E69F00"
COLOURS = ("#0072B2", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#999999")
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"
WIDTH = 9.6  # inches
MOST_CELLS_AN_AXIS = 400
NARROWEST_MAP = 0.6  # its width over its height
FLATTEST_MAP = 0.3  # its height over its width
PRETTY_UNITS = {"W m-2": "W\u00a0m⁻²", "m s-1": "m\u00a0s⁻¹"}

mpl.rcParams.update(
    {
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "legend.fontsize": 9,
        "lines.linewidth": 1.4,
        "text.parse_math": False,
        "axes.formatter.useoffset": False,
    }
)


def pretty(units: str) -> str:
    return PRETTY_UNITS.get(units, units)


def colour(index: int) -> str:
    return COLOURS[index % len(COLOURS)]


def series_styles(methods: Iterable[str]) -> dict[str, dict[str, Any]]:
    """Keywords for `plot`: for the reference, the raw model, and each method."""
    return {
        "reference": {"color": REFERENCE, "label": "reference"},
        "raw": {"color": RAW, "label": "uncorrected"},
        **{str(method): {"color": colour(n), "label": str(method)} for n, method in enumerate(methods)},
    }


def panels(count: int, columns: int = 4, height: float = 2.9, **shared: bool) -> tuple[Figure, list[Axes]]:
    """`count` panels in rows of at most `columns`; `shared` takes `sharex` and `sharey`."""
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(WIDTH, height * rows), dpi=125, layout="compressed")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)  # type: ignore[call-overload]
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def picture(figure: Figure) -> str:
    """A PNG in base 64, with a palette: a third of the size, at no visible loss."""
    canvas, packed = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()  # `savefig` would lay it out twice
    drawn = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    drawn.quantize(256, Image.Quantize.MAXCOVERAGE).save(packed, format="png")
    return base64.b64encode(packed.getvalue()).decode()


def label_months(axes: Axes) -> None:
    """For an x axis of days of the year."""
    axes.set_xticks(MONTH_STARTS + 15, list("JFMAMJJASOND"))
    axes.set_xlim(1, 365)


def draw_maps(
    axes: Sequence[Axes],
    places: Places,
    fields: dict[str, np.ndarray],
    label: str,
    centred: bool = False,
    limits: tuple[float, float] | None = None,
    colours: str | None = None,
) -> None:
    """One titled map a field, under one colour bar. `centred` puts white at 0."""
    values = np.concatenate([field[np.isfinite(field)].ravel() for field in fields.values()])
    low, high = limits or (np.percentile(values, [0.5, 99.5]) if len(values) else (0, 1))
    if centred and limits is None:
        high = max(abs(low), abs(high)) or 1.0
        low = -high
    style = {"cmap": colours or (DIVERGING if centred else SEQUENTIAL), "vmin": low, "vmax": high}
    for panel, (title, field) in zip(axes, fields.items(), strict=True):
        drawn = _draw_field(panel, places, np.reshape(field, places.shape), style)
        panel.set(title=title, xlabel="°E", facecolor="#eeeeee")
        _shape_map(panel, 1 / max(np.cos(np.deg2rad(places.lat.mean())), 0.2))
        panel.xaxis.set_major_locator(MaxNLocator(3))
        panel.yaxis.set_major_locator(MaxNLocator(4))
    if axes[0].get_subplotspec().is_first_col():  # type: ignore[union-attr]
        axes[0].set_ylabel("°N")  # elsewhere it would run into the neighbour's colour bar
    axes[0].figure.colorbar(drawn, ax=list(axes), label=label)


def _shape_map(panel: Axes, aspect: float) -> None:
    """True to scale, and widened where places along one meridian or parallel would leave a mere line."""
    width = np.ptp(panel.get_xlim())
    height = np.ptp(panel.get_ylim()) * aspect
    if width < NARROWEST_MAP * height:
        panel.set_xlim(*(np.mean(panel.get_xlim()) + np.array([-0.5, 0.5]) * NARROWEST_MAP * height))
    elif height < FLATTEST_MAP * width:
        panel.set_ylim(*(np.mean(panel.get_ylim()) + np.array([-0.5, 0.5]) * FLATTEST_MAP * width / aspect))
    panel.set_aspect(aspect)


def _draw_field(axes: Axes, places: Places, field: np.ndarray, style: dict) -> mpl.cm.ScalarMappable:
    thin = tuple(slice(None, None, -(-size // MOST_CELLS_AN_AXIS)) for size in places.shape)
    if places.is_regular:
        lat, lon = places.axis("lat")[thin[0]], places.axis("lon")[thin[1]]
        return axes.pcolormesh(edges(lon, 1.0), edges(lat, 1.0), field[thin], **style)
    lat, lon = places.lat.reshape(places.shape), places.lon.reshape(places.shape)
    if len(places.shape) == 2 and min(places.shape) > 1 and np.ptp(lon) < 180:
        corners = [
            np.apply_along_axis(edges, 1, np.apply_along_axis(edges, 0, axis[thin])) for axis in (lon, lat)
        ]
        return axes.pcolormesh(*corners, field[thin], **style)
    size, rim = float(np.clip(6000 / places.size, 1, 90)), 0.4 if places.size < 500 else 0
    axes.margins(0.1)
    # Left alone, an axis with one value would span a tenth of that value.
    axes.update_datalim([(lon.mean() - 0.005, lat.mean() - 0.005), (lon.mean() + 0.005, lat.mean() + 0.005)])
    return axes.scatter(
        lon.ravel(), lat.ravel(), s=size, c=field.ravel(), edgecolors="#555555", linewidths=rim, **style
    )
