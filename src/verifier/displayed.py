"""Lets results show themselves in a terminal, while all the drawing stays in `render`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.text import Text


class Displayed:
    def __rich__(self) -> "Text":
        from verifier.render.terminal import to_text

        return to_text(self)

    def __repr__(self) -> str:
        return self.__rich__().plain
