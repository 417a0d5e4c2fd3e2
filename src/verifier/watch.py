"""The clock and the progress of one long piece of work."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Protocol

from mechanisms.base import Mechanism
from mechanisms.programs import started
from small_cases.errors import InputError, Stopped, brief


def require_timeout(timeout: float | None) -> None:
    if timeout is not None and not (isinstance(timeout, int | float) and 0 < timeout < 1e9):
        raise InputError(f"the timeout must be a positive number of seconds, not {brief(timeout)}")


class Display(Protocol):
    def show(self, label: str, done: int, total: int | None) -> None: ...
    def close(self) -> None: ...


class Watch:
    """Engines call `tick` often. That is where a time-out strikes and the progress bar moves."""

    def __init__(self, timeout: float | None = None, display: Display | None = None) -> None:
        require_timeout(timeout)
        self.timeout = timeout
        self._start = time.monotonic()
        self._display = display
        self._has_struck = False
        self._label = ""
        self._done = 0
        self._total: int | None = None

    @property
    def seconds_left(self) -> float | None:
        return None if self.timeout is None else self._start + self.timeout - time.monotonic()

    @property
    def is_over(self) -> bool:
        return self.seconds_left is not None and self.seconds_left < 0

    def stage(self, label: str, total: int | None = None) -> None:
        self._label, self._done, self._total = label, 0, total
        self.tick()

    def tick_if_running(self) -> None:
        """As `tick`, but once the time-out has struck, leave the replay of what was found alone."""
        if not self._has_struck:
            self.tick()

    def tick(self, steps: int = 0) -> None:
        self._done += steps
        if self.is_over:
            self._has_struck = True
            raise Stopped(f"timed out after {self.timeout:g} s")
        if self._display is not None:
            self._display.show(self._label, self._done, self._total)


@contextmanager
def watching(
    timeout: float | None, progress: bool, mechanism: Mechanism | None = None
) -> Iterator[Watch]:
    """A watch, with a progress bar on a terminal. The mechanism's programs run meanwhile."""
    from verifier.render.progress import terminal_bar

    display = terminal_bar() if progress else None
    try:
        watch = Watch(timeout, display)
        with (
            nullcontext()
            if mechanism is None
            else started(mechanism, watch.tick_if_running, timeout)
        ):
            yield watch
    finally:
        if display is not None:
            display.close()
