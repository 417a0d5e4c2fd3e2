"""The report files that `check`, `run` and `paper` can write."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Option

from verifier.cli.outputs import require_separate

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
        cls,
        html: Path | None,
        latex: Path | None,
        figure: Path | None,
        inputs: Iterable[Path] = (),
        checkpoint: Path | None = None,
    ) -> "Reports":
        from verifier.render.saving import FIGURES, require_saving

        ending = figure.suffix.lower().removeprefix(".") if figure else ""
        wanted = ((html, "html"), (latex, "tex"), (figure, ending if ending in FIGURES else ""))
        files = tuple((path, kind) for path, kind in wanted if path is not None)
        require_separate([html, latex, figure, checkpoint], inputs)
        for path, kind in files:
            require_saving(path, kind)
        return cls(files)

    def save(self, result: object) -> None:
        from verifier.render.saving import save

        for path, kind in self.files:
            save(result, path, kind)
