"""Protects the command's exit status and standard output from the user code that it runs."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from mechanisms.processes import RUNNING, end_group
from verifier.files.writing import UNFINISHED

UNKNOWN = 3
_GRACE_SECONDS = 8
_exit_at_once = os._exit


@contextmanager
def guarded_process() -> Iterator[None]:
    """For the life of the process: Ctrl-C ends it at once, and os._exit cannot fake a status."""
    own_id = os.getpid()

    def exit_by_raising(status: int) -> NoReturn:
        if os.getpid() == own_id:
            raise SystemExit(status)
        _exit_at_once(status)

    os._exit = exit_by_raising
    signal.signal(signal.SIGINT, _interrupt)
    signal.signal(signal.SIGTERM, _interrupt)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Loading the compiler makes many objects and no garbage; collecting would only slow it.
    gc.set_threshold(100_000)
    try:
        yield
    finally:
        gc.freeze()
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            # What a user's code prints while Python shuts down must not follow the JSON.
            os.dup2(2, 1)


@contextmanager
def ending_by(timeout: float | None) -> Iterator[None]:
    """A last resort for a time-out that no engine can notice, as in a file that never loads."""
    timer = None
    if timeout is not None and 0 < timeout < threading.TIMEOUT_MAX / 2:
        message = f"Timed out after {timeout:g} s. The verdict is unknown."
        timer = threading.Timer(timeout + _GRACE_SECONDS, _abandon, (message, UNKNOWN))
        timer.daemon = True
        timer.start()
    try:
        yield
    finally:
        if timer is not None:
            timer.cancel()


def _interrupt(number: int, _: object) -> None:
    _abandon("Interrupted. There is no verdict.", 128 + number)


def _abandon(message: str, status: int) -> None:
    """Leave without an exception, which a compiler or a user's `except:` could swallow."""
    for child in multiprocessing.active_children():
        child.kill()
    for group in list(RUNNING):
        end_group(group)
    for path in list(UNFINISHED):
        path.unlink(missing_ok=True)
    restore_line_and_cursor = b"\r\x1b[2K\x1b[?25h" if os.isatty(2) else b""
    os.write(2, restore_line_and_cursor + f"{message}\n".encode())
    _exit_at_once(status)


@contextmanager
def printing_to_stderr() -> Iterator[None]:
    """Send to standard error whatever is printed, by Python, C code or a child process."""
    sys.stdout.flush()
    stream, descriptor = sys.stdout, os.dup(1)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    try:
        yield
    finally:
        sys.stdout = stream
        stream.flush()
        _flush_c_streams()
        os.dup2(descriptor, 1)
        os.close(descriptor)


def _flush_c_streams() -> None:
    import ctypes

    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).fflush(None)
