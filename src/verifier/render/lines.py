"""Lines of terminal text. They are built from spans, so no name is ever read as markup."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest

from rich.cells import cell_len
from rich.text import Text

from verifier.render.words import printable

WIDTH = 88
STYLES = {"✓": "green", "✗": "red", "?": "yellow", "=": "cyan"}


def headline(mark: str, text: str, aside: str = "") -> Text:
    line = Text.assemble((mark, f"bold {STYLES[mark]}"), " ", (text, "bold"))
    return line.append(f"   ({aside})", "dim") if aside else line


def columns(
    rows: Sequence[Sequence[str]], styles: Mapping[int, str] | None = None, indent: int = 2
) -> list[Text]:
    """The rows with their cells aligned. `styles` gives a style to some rows, by number."""
    widths = [max(map(cell_len, column)) for column in zip_longest(*rows, fillvalue="")]
    lines = []
    for row_number, row in enumerate(rows):
        line = Text(" " * indent)
        for text, width in zip(row, widths, strict=False):
            is_verdict = text[:1] in STYLES and text[1:2] in ("", " ")
            line.append(text, STYLES[text[0]] if is_verdict else (styles or {}).get(row_number))
            line.append(" " * (width - cell_len(text) + 3))
        line.rstrip()
        lines.append(line)
    return lines


def prose(text: str, indent: int = 2) -> list[Text]:
    margin = " " * indent
    wrapped = textwrap.wrap(
        text, WIDTH, initial_indent=margin, subsequent_indent=margin, break_on_hyphens=False
    )
    return [Text(line) for line in wrapped]


def labelled(entries: Iterable[tuple[str, str]]) -> list[Text]:
    lines = []
    for label, text in entries:
        for paragraph in text.split("\n"):
            for line in prose(printable(paragraph), 10):
                lines.append(Text.assemble((label.ljust(10), "dim"), line.plain[10:]))
                label = ""
    return lines


def paragraphs(*blocks: Sequence[Text]) -> Text:
    """The blocks that are not empty, with a blank line between each two."""
    return Text("\n\n").join(Text("\n").join(block) for block in blocks if block)
