"""The progress bar. It appears only on a terminal, and only once the work proves long."""

import sys
import time
from typing import Any

from verifier.render.words import printable

_QUIET_SECONDS = 0.5
_FRAME_SECONDS = 0.1


class TerminalBar:
    def __init__(self) -> None:
        self._next_frame = time.monotonic() + _QUIET_SECONDS
        self._bar: Any = None
        self._stage: tuple[str, int | None] | None = None

    def show(self, label: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._next_frame:
            return
        self._next_frame = time.monotonic() + _FRAME_SECONDS
        self._bar = self._bar or _started_bar()
        if self._stage != (label, total):
            self._stage = (label, total)
            for task in self._bar.task_ids:
                self._bar.remove_task(task)
            self._bar.add_task(printable(label), total=total, completed=done)
        self._bar.update(self._bar.task_ids[0], completed=done, refresh=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()


def _started_bar() -> Any:
    from rich import progress
    from rich.console import Console

    # No refreshing thread, because worker processes are forked while the bar is up.
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=24),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(file=sys.stderr),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.start()
    return bar


def terminal_bar() -> TerminalBar | None:
    return TerminalBar() if sys.stderr is not None and sys.stderr.isatty() else None
