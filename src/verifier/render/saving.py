"""Saves a result as a page, as LaTeX or as a figure."""

import importlib.util
from pathlib import Path

from small_cases.errors import InputError, missing_extra
from verifier.files.writing import replacing, require_writable, write_text
from verifier.render.blocks import Chart
from verifier.render.contents.catalogue import blocks_of

FIGURES = ("svg", "pdf", "png")


def can_draw() -> bool:
    return all(importlib.util.find_spec(name) for name in ("matplotlib", "jinja2"))


def require_saving(path: Path, kind: str) -> None:
    """Fail before the work whose result is to be saved."""
    if kind not in ("html", "tex", *FIGURES):
        raise InputError(
            f"cannot tell what to write to {path}. Figures end in .svg, .pdf or .png; reports in "
            ".html or .tex"
        )
    if kind != "tex" and not can_draw():
        raise missing_extra("pages and figures need Matplotlib and Jinja", "reports")
    require_writable(path)


def save(shown: object, path: Path, kind: str) -> None:
    require_saving(path, kind)
    blocks = blocks_of(shown)
    if kind == "tex":
        from verifier.render.layouts.latex import to_latex

        write_text(path, to_latex(blocks))
    elif kind == "html":
        from verifier.render.layouts.html import to_html

        write_text(path, to_html(blocks, whole_page=True))
    else:
        from verifier.render.layouts.figures import draw

        charts = [block for block in blocks if isinstance(block, Chart)]
        if not charts:
            raise InputError(
                f"{path} was not written: only a misreport or a rank histogram has a figure"
            )
        with replacing(path) as file:
            file.write(draw(charts, kind))
