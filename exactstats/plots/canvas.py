"""Axes to draw on, and the look that the pictures share."""

from importlib.util import find_spec
from typing import TYPE_CHECKING

from exactstats.errors import ExactStatsError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

INCHES = (7.0, 4.4)
# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
REJECTING = "#D55E00"
DASHES = ("-", "--", ":", "-.")


def _require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ExactStatsError("plots need Matplotlib: pip install 'exactstats[plot]'")


def axes_or_new(axes: "Axes | None") -> "Axes":
    """The user's axes, or those of a new figure that pyplot and notebooks will show."""
    if axes is None:
        _require_matplotlib()
        from matplotlib import pyplot

        axes = pyplot.figure(figsize=INCHES, layout="constrained").add_subplot()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def detached_axes() -> "tuple[Figure, Axes]":
    """A figure that needs no display, and its axes."""
    _require_matplotlib()
    from matplotlib.figure import Figure

    figure = Figure(figsize=INCHES, layout="constrained")
    return figure, figure.add_subplot()


def style(index: int) -> tuple[str, str]:
    """The colour and the dashes of the curve with this index."""
    return COLOURS[index % len(COLOURS)], DASHES[index // len(COLOURS) % len(DASHES)]


def literal(text: object) -> str:
    """Text that Matplotlib shows as it is: $ would start a formula, and _ would hide a label."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped
