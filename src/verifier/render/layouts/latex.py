"""Blocks as LaTeX to `\\input`, which needs no package. A heading becomes its tables' caption."""

from collections.abc import Sequence

from more_itertools import split_before

from verifier.render.blocks import GENERATOR, Block, Heading, Notes, Prose, Table, Verdicts
from verifier.render.words import printable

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
        if tables:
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


def _tabular(table: Table) -> str:
    width = max(map(len, table.rows))
    lines = [rf"\begin{{tabular}}{{{'l' * width}}}", r"\hline"]
    for number, row in enumerate(table.rows):
        cells = [
            escape(cell.replace(" > ", " ≻ ") if table.kind == "profile" else cell) for cell in row
        ]
        if number == table.highlight:
            cells = [rf"\textbf{{{cell}}}" for cell in cells]
        lines.append(" & ".join(cells) + r" \\" + r" \hline" * (table.has_header and not number))
    return "\n".join([*lines, r"\hline", r"\end{tabular}"])
