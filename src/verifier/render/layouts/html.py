"""Blocks as HTML that needs no network and runs no script."""

import base64
from collections.abc import Sequence
from pathlib import Path

import jinja2

from verifier.render.blocks import GENERATOR, MARKS, Block, Chart, Heading, Verdicts
from verifier.render.layouts.figures import draw
from verifier.render.words import printable


def _picture(chart: Chart) -> str:
    return (
        "data:image/svg+xml;base64," + base64.b64encode(draw([chart], "svg", titled=False)).decode()
    )


def to_html(blocks: Sequence[Block], whole_page: bool) -> str:
    """A page of its own, or a fragment for a notebook."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    headings = (block.lines[0] if isinstance(block, Verdicts) else block for block in blocks)
    return environment.get_template("report.html.jinja").render(
        blocks=[(type(block).__name__, block) for block in blocks],
        title=next((each.text for each in headings if isinstance(each, Heading)), "Report"),
        classes=dict(zip(MARKS, ("holds", "refuted", "unknown", "measured"), strict=True)),
        picture=_picture,
        generator=GENERATOR,
        whole_page=whole_page,
    )
