"""Time limits for outside solvers, and a way to call them that Ctrl-C can break."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

Value = TypeVar("Value")


class OutOfTime(Exception):
    """A solver stopped without an answer."""


class Deadline:
    def __init__(self, seconds: float | None) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds

    @property
    def left(self) -> float | None:
        return None if self._end is None else max(self._end - time.monotonic(), 1e-3)

    @property
    def passed(self) -> bool:
        return self._end is not None and time.monotonic() >= self._end

    def part(self, parts: int) -> "Deadline":
        """An equal part of the time that is left."""
        return Deadline(None if self.left is None else self.left / parts)


def interruptibly(call: Callable[[], Value]) -> Value:
    """Make a long call into C from another thread, since signals reach only Python code."""
    result: Future[Value] = Future()

    def work() -> None:
        try:
            result.set_result(call())
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return result.result()


def is_satisfiable(solver: Any, deadline: Deadline, *assumptions: Any) -> bool:
    """Ask a Z3 solver. Its "unknown" raises OutOfTime, so it cannot pass for either answer."""
    import z3

    if deadline.passed:
        raise OutOfTime("timeout")
    solver.set(ctrl_c=False)
    if deadline.left is not None:
        solver.set(timeout=min(max(1, int(deadline.left * 1000)), 2**31))
    try:
        answer = interruptibly(lambda: solver.check(*assumptions))
    except KeyboardInterrupt:
        solver.interrupt()
        raise
    if answer == z3.unknown:
        raise OutOfTime(solver.reason_unknown())
    return bool(answer == z3.sat)
