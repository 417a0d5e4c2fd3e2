"""Blocks as terminal text. It is built from spans, so no name is ever read as markup."""

import textwrap
from collections.abc import Iterable
from itertools import zip_longest

from rich.cells import cell_len
from rich.text import Text

from verifier.render.blocks import MARKS, Block, Heading, Notes, Prose, Table, Verdicts
from verifier.render.words import printable

WIDTH = 88
_COLOURS = dict(zip(MARKS, ("green", "red", "yellow", "cyan"), strict=True))
_LABEL_WIDTH = 10


def to_text(blocks: Iterable[Block]) -> Text:
    return Text("\n\n").join(Text("\n").join(lines) for lines in map(_lines, blocks) if lines)


def _lines(block: Block) -> list[Text]:
    match block:
        case Heading():
            return [_heading(block)]
        case Verdicts():
            return list(map(_heading, block.lines))
        case Table():
            return _table(block)
        case Prose():
            return [
                Text(" " * 2 * block.indented + line)
                for line in _wrapped(block.text, 2 * block.indented)
            ]
        case Notes():
            return [line for label, text in block.entries for line in _labelled(label, text)]
    return []


def _heading(heading: Heading) -> Text:
    line = Text()
    if heading.mark:
        line.append(f"{heading.mark} ", f"bold {_COLOURS[heading.mark]}")
    line.append(printable(heading.text), "bold")
    return line.append(f"   ({printable(heading.aside)})", "dim") if heading.aside else line


def _table(table: Table) -> list[Text]:
    rows = [list(map(printable, row)) for row in table.rows]
    widths = [max(map(cell_len, column)) for column in zip_longest(*rows, fillvalue="")]
    lines = []
    for number, row in enumerate(rows):
        style = (
            "bold yellow"
            if number == table.highlight
            else "dim"
            if table.has_header and not number
            else None
        )
        line = Text("  ")
        for text, width in zip(row, widths, strict=False):
            line.append(text, _COLOURS.get(text[:1], style) if table.kind == "grid" else style)
            line.append(" " * (width - cell_len(text) + 3))
        line.rstrip()
        lines.append(line)
    return lines


def _wrapped(text: str, margin: int) -> list[str]:
    return textwrap.wrap(
        printable(text), WIDTH - margin, break_on_hyphens=False, break_long_words=False
    )


def _labelled(label: str, text: str) -> list[Text]:
    lines = [line for paragraph in text.split("\n") for line in _wrapped(paragraph, _LABEL_WIDTH)]
    return [
        Text.assemble((("" if k else label).ljust(_LABEL_WIDTH), "dim"), line)
        for k, line in enumerate(lines)
    ]
