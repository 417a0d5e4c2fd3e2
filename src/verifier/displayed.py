"""Lets results show and save themselves, while all the drawing stays in `render`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.text import Text


class Displayed:
    def __rich__(self) -> "Text":
        from verifier.render.contents.catalogue import blocks_of
        from verifier.render.layouts.terminal import to_text

        return to_text(blocks_of(self))

    def __repr__(self) -> str:
        return self.__rich__().plain

    def _repr_html_(self) -> str | None:
        """For Jupyter, which falls back on the text if the extra for reports is missing."""
        from verifier.render.contents.catalogue import blocks_of
        from verifier.render.saving import can_draw

        if not can_draw():
            return None
        from verifier.render.layouts.html import to_html

        return to_html(blocks_of(self), whole_page=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a report (.html, .tex) or its figures (.svg, .pdf, .png)."""
        from verifier.render.saving import save

        save(self, Path(path), Path(path).suffix.lower().removeprefix("."))
