"""Blocks as LaTeX to `\\input`, which needs no package. A heading becomes its tables' caption."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from textwrap import wrap

from more_itertools import constrained_batches, split_before

from verifier.render.blocks import GENERATOR, Block, Heading, Notes, Prose, Table, Verdicts
from verifier.render.words import printable

# What the standard article class holds, in characters and in lines.
_LINE_LENGTH, _GAP, _NARROWEST, _LINES_PER_PAGE = 70, 3, 6, 36
_IN_MATH = {
    "→": r"\to", "ε": r"\varepsilon", "∞": r"\infty", "×": r"\times", "≤": r"\le", "≥": r"\ge",
    "≠": r"\ne", "⊊": r"\subset", "⌈": r"\lceil", "⌉": r"\rceil", "√": r"\surd", "α": r"\alpha",
    "β": r"\beta", "Ω": r"\Omega", "Θ": r"\Theta", "·": r"\cdot", "≈": r"\approx", "−": "-",
    "²": "{}^2", "₂": "{}_2", "✓": r"\surd", "✗": r"\times", "≻": r"\succ",
}  # fmt: skip
_ESCAPES = str.maketrans(
    {character: rf"\{character}" for character in "&%$#_{}"}
    # After a line break, [ and * would be read as its options.
    | {character: f"{{{character}}}" for character in "[]*`"}
    | {character: f"${symbol}$" for character, symbol in _IN_MATH.items()}
    # Letters and marks that LaTeX's default font encoding lacks.
    | {each: rf"{{\fontencoding{{T1}}\selectfont {each}}}" for each in "þÞðÐđĐŋŊąĄęĘįĮųŲǫǪ«»‹›„‚"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "–": "--"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
)


def escape(text: str) -> str:
    return printable(text).replace("--", "-\0-").translate(_ESCAPES).replace("\0", "{}")


def to_latex(blocks: Sequence[Block]) -> str:
    lines = [f"% {GENERATOR}"]
    for section in split_before(blocks, lambda block: isinstance(block, Heading)):
        tables = [block for block in section if isinstance(block, Table)]
        words = [_sentence(block) for block in section if isinstance(block, Heading | Prose)]
        pieces = [piece for table in tables for piece in _pieces(table)]
        if sum(sum(_row_heights(each)) + 1 for each in pieces) > _LINES_PER_PAGE:
            # A float cannot go over the end of a page.
            lines += [rf"\paragraph{{{words[0]}}}", *words[1:]] if words else []
            lines += [f"\\begin{{center}}\n{_tabular(each)}\n\\end{{center}}" for each in pieces]
        elif tables:
            body = "\n\n\\medskip\n".join(map(_tabular, tables))
            lines += [
                r"\begin{table}[htbp]",
                r"\centering",
                body,
                rf"\caption{{{' '.join(words)}}}",
                r"\end{table}",
            ]
        elif words:
            lines += [rf"\paragraph{{{words[0]}}}", *words[1:]]
        for block in section:
            if isinstance(block, Verdicts):
                lines += [
                    r"\begin{itemize}",
                    *(rf"\item {_sentence(each)}" for each in block.lines),
                    r"\end{itemize}",
                ]
            elif isinstance(block, Notes):
                items = (
                    rf"\item[{escape(label)}] {escape(text.replace(chr(10), ' '))}"
                    for label, text in block.entries
                )
                lines += [r"\begin{description}", *items, r"\end{description}"]
        lines.append("")
    return "\n".join(lines)


def _sentence(block: Heading | Prose) -> str:
    if isinstance(block, Prose):
        return escape(block.text)
    return escape(f"{block.text} ({block.aside})." if block.aside else f"{block.text}.")


def _lengths(table: Table) -> list[int]:
    return [max(map(len, column)) for column in zip_longest(*table.rows, fillvalue="")]


def _widths(table: Table) -> list[int]:
    """In characters. Where the table is too wide, its widest columns are cut, and wrap."""
    lengths = _lengths(table)
    room = most = _LINE_LENGTH - _GAP * len(lengths)
    while most > _NARROWEST and sum(min(most, each) for each in lengths) > room:
        most -= 1
    return [min(max(most, _NARROWEST), each) for each in lengths]


def _row_heights(table: Table) -> list[int]:
    widths = [width or 1 for width in _widths(table)]
    return [max(map(len, map(wrap, row, widths)), default=0) or 1 for row in table.rows]


def _pieces(table: Table) -> Iterator[Table]:
    """Tables that each fit on a page, with the header repeated."""
    heights, head = _row_heights(table), list(range(table.has_header))
    body = range(len(head), len(table.rows))
    batches = constrained_batches(body, _LINES_PER_PAGE, get_len=heights.__getitem__, strict=False)
    for batch in batches if body else [body]:
        numbers = [*head, *batch]
        highlight = next((at for at, k in enumerate(numbers) if k == table.highlight), None)
        yield replace(table, rows=[table.rows[k] for k in numbers], highlight=highlight)


def _tabular(table: Table) -> str:
    columns = (
        "l" if width == length else rf"p{{{width / _LINE_LENGTH:.3f}\linewidth}}"
        for width, length in zip(_widths(table), _lengths(table), strict=True)
    )
    lines = [rf"\begin{{tabular}}{{{''.join(columns)}}}", r"\hline"]
    for number, row in enumerate(table.rows):
        cells = [
            escape(cell.replace(" > ", " ≻ ") if table.kind == "profile" else cell) for cell in row
        ]
        if number == table.highlight:
            cells = [rf"\textbf{{{cell}}}" for cell in cells]
        lines.append(" & ".join(cells) + r" \\" + r" \hline" * (table.has_header and not number))
    return "\n".join([*lines, r"\hline", r"\end{tabular}"])
