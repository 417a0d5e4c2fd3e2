"""The parts that every report is made of. All their text is plain, whatever it looks like."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from small_cases.rationals import Rational

FORMAT = 1
GENERATOR = f"ordinal-verifier, format {FORMAT}"
# Holds, refuted, unknown, measured.
MARKS = ("✓", "✗", "?", "=")


@dataclass(frozen=True)
class Heading:
    text: str
    mark: str = ""
    aside: str = ""


@dataclass(frozen=True)
class Verdicts:
    lines: Sequence[Heading]


@dataclass(frozen=True)
class Table:
    rows: Sequence[Sequence[str]]
    has_header: bool = True
    highlight: int | None = None
    # "grid": cells start with a mark. "profile": cells are rankings of our own names.
    kind: Literal["plain", "grid", "profile"] = "plain"


@dataclass(frozen=True)
class Prose:
    text: str
    indented: bool = True


@dataclass(frozen=True)
class Notes:
    """Labelled paragraphs. A text may have several lines."""

    entries: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Chart:
    """Not shown in a terminal, where a table has the same numbers."""

    kind: Literal["curves", "histogram"]
    title: str
    x_label: str
    y_label: str
    ticks: Sequence[str]
    # In a histogram, the series in `limits` are drawn as lines above the bars.
    series: Mapping[str, Sequence[Rational]]
    limits: Mapping[str, Sequence[Rational]]


Block: TypeAlias = Heading | Verdicts | Table | Prose | Notes | Chart


def histogram_chart(
    title: str, histograms: Mapping[str, Sequence[Rational]], maxrank: Sequence[tuple[int, int]]
) -> Chart:
    low, high = zip(*maxrank, strict=True)
    limits = (
        {"maxrank": low}
        if low == high
        else {"maxrank is at least": low, "maxrank is at most": high}
    )
    ticks = [str(r) for r in range(1, len(low) + 1)]
    return Chart("histogram", title, "r", "agents with a top-r choice", ticks, histograms, limits)


def is_empty(block: Block) -> bool:
    return not next(iter(vars(block).values()))
