"""The report files that `check`, `run` and `paper` can write."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from small_cases.errors import InputError

_PANEL = "Reports"
Html = Annotated[
    Path | None,
    Option(metavar="FILE", help="Also save a self-contained web page.", rich_help_panel=_PANEL),
]
Latex = Annotated[
    Path | None, Option(metavar="FILE", help="Also save LaTeX tables.", rich_help_panel=_PANEL)
]
Figure = Annotated[
    Path | None,
    Option(
        metavar="FILE", help="Also save the figures: .svg, .pdf or .png.", rich_help_panel=_PANEL
    ),
]


@dataclass(frozen=True)
class Reports:
    files: tuple[tuple[Path, str], ...] = ()

    @classmethod
    def of(
        cls, html: Path | None, latex: Path | None, figure: Path | None, source: Path | None = None
    ) -> "Reports":
        from verifier.render.saving import FIGURES, require_saving

        ending = figure.suffix.lower().removeprefix(".") if figure else ""
        wanted = ((html, "html"), (latex, "tex"), (figure, ending if ending in FIGURES else ""))
        files = tuple((path, kind) for path, kind in wanted if path is not None)
        taken = [source.resolve()] if source else []
        for path, kind in files:
            require_saving(path, kind)
            if path.resolve() in taken:
                raise InputError(f"{path} is named twice, and would be overwritten")
            taken.append(path.resolve())
        return cls(files)

    def save(self, result: object) -> None:
        from verifier.render.saving import save

        for path, kind in self.files:
            save(result, path, kind)
