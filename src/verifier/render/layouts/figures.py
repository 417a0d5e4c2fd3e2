"""Charts, drawn by Matplotlib. Floats appear here only as coordinates."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from verifier.render.blocks import GENERATOR, Chart
from verifier.render.words import printable

_STYLE: Any = {
    "text.parse_math": False,
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": GENERATOR,
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_METADATA: Any = {
    "svg": {"Creator": GENERATOR, "Date": None},
    "pdf": {"Creator": GENERATOR, "CreationDate": None},
    "png": {"Software": GENERATOR},
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_MOST_TICKS = 24


def draw(charts: Sequence[Chart], kind: str, titled: bool = True) -> bytes:
    """The charts, one above the other, as "svg", "pdf" or "png"."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(6.4, 2.9 * len(charts)), layout="constrained")
        for chart, axes in zip(
            charts, figure.subplots(len(charts), squeeze=False)[:, 0], strict=True
        ):
            _draw(chart, axes)
            if titled:
                axes.set_title(textwrap.fill(printable(chart.title), 75), loc="left", fontsize=10)
        output = io.BytesIO()
        figure.savefig(output, format=kind, metadata=_METADATA[kind], dpi=150)
    return output.getvalue()


def _draw(chart: Chart, axes: Any) -> None:
    places = range(len(chart.ticks))
    handles = []
    width = 0.8 / len(chart.series)
    series = [list(map(float, values)) for values in chart.series.values()]
    for k, values in enumerate(series):
        colour = _COLOURS[k % len(_COLOURS)]
        if chart.kind == "curves":
            handles += axes.plot(
                places, values, color=colour, marker="os"[k % 2], linestyle=("-", "--")[k % 2]
            )
        else:
            handles.append(
                axes.bar([x - 0.4 + (k + 0.5) * width for x in places], values, width, color=colour)
            )
    for k, limit in enumerate(chart.limits.values()):
        starts, ends = [x - 0.45 for x in places], [x + 0.45 for x in places]
        handles.append(
            axes.hlines(list(map(float, limit)), starts, ends, "black", ("solid", "dotted")[k % 2])
        )
    labels = [*chart.series, *chart.limits]
    if chart.kind == "curves":
        honest, gamed = series
        ahead = [after >= before for before, after in zip(honest, gamed, strict=True)]
        handles.append(
            axes.fill_between(
                places,
                honest,
                gamed,
                ahead,
                interpolate=True,
                color=_COLOURS[1],
                alpha=0.15,
                linewidth=0,
            )
        )
        labels.append("the misreport is ahead")
        axes.set_ylim(-0.04, 1.04)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    step = -(-len(places) // _MOST_TICKS)
    ticks = [printable(tick)[:24] for tick in chart.ticks[::step]]
    is_crowded = sum(map(len, ticks)) > 50
    axes.set_xticks(
        places[::step], ticks, rotation=40 * is_crowded, ha="right" if is_crowded else "center"
    )
    axes.set(xlabel=printable(chart.x_label), ylabel=chart.y_label)
    # Set afterwards, since a legend would leave out a name that starts with an underscore.
    legend = axes.legend(
        handles, ["-"] * len(handles), frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(textwrap.fill(printable(label), 26))
